// A child process does the replay, so that a policy which crashes or hangs there can be named.
#include "comparison/policy_replay.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "comparison/staged_starpu.hpp"
#include "io/case/formula_text.hpp"
#include "runtime/runtime.hpp"

namespace tacet {
namespace {

/// Writes the seconds, or why there are none.
[[noreturn]] void replay_as_child(const Trace& trace, const Scheduling& scheduling, int workers,
                                  const std::filesystem::path& folder, int pipe) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::string answer;
  try {
    // A calibration of the made-up machine must not replace that of the real one.
    setenv("STARPU_PERF_MODEL_DIR", folder.c_str(), 1);
    const StarpuEnvironment environment({}, false, false);
    static StagedStarpu starpu(trace, scheduling, workers);  // its threads outlast an error
    answer = fmt::format("{}", replay(trace, {.workers = workers}, starpu));
  } catch (...) {
    answer = current_error().what();
  }
  std::fflush(nullptr);
  _exit(write(pipe, answer.data(), answer.size()) < 0 ? 1 : 0);
}

std::string read_to_end(int pipe) {
  std::string text;
  std::array<char, 256> part{};
  for (ssize_t size = 0; (size = read(pipe, part.data(), part.size())) > 0;)
    text.append(part.data(), size);
  return text;
}

}  // namespace

std::optional<std::string> obstacle_to_policies(const Machine& machine) {
  if (machine.ranks > 1) return "a process holds only one rank's StarPU";
  if (machine.workers <= Runtime::most_workers()) return std::nullopt;
  return fmt::format(
      "this StarPU has room for {} workers. tools/many-workers builds Tacet on one for 256",
      Runtime::most_workers());
}

double replay_policy(const Trace& trace, const Scheduling& scheduling, const Machine& machine) {
  if (const auto why = obstacle_to_policies(machine)) throw std::runtime_error(*why);
  const std::filesystem::path folder = make_temporary_folder();
  std::array<int, 2> ends{-1, -1};
  std::fflush(nullptr);
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child == 0) replay_as_child(trace, scheduling, machine.workers, folder, ends[1]);
  close(ends[1]);
  const std::string answer = child > 0 ? read_to_end(ends[0]) : "no process can be started for it";
  close(ends[0]);
  int status = 0;
  if (child > 0) waitpid(child, &status, 0);
  std::error_code ignored;
  std::filesystem::remove_all(folder, ignored);

  if (const std::optional<double> seconds = plain_number(answer)) return *seconds;
  if (!answer.empty()) throw std::runtime_error(answer);
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
    throw std::runtime_error("it blocks a worker, and in a replay only one runs at a time");
  throw std::runtime_error(fmt::format(
      "it ends the process ({})", WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "by exit"));
}

}  // namespace tacet
