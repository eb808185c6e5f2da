#include "runtime/starpu_environment.hpp"

#include <unistd.h>

#include <csignal>

#include "parallel/ranks.hpp"
#include "parallel/variables.hpp"

namespace tacet {
namespace {

struct Refusal {
  std::vector<const char*> names;
  const char* harmless;  ///< The value that asks for what Tacet does anyway.
  const char* reason;
};

const std::vector<Refusal> refusals{
    {{"STARPU_WORKERS_CPUID", "STARPU_WORKERS_COREID", "STARPU_MAIN_THREAD_CPUID",
      "STARPU_MAIN_THREAD_COREID", "STARPU_MPI_THREAD_CPUID", "STARPU_MPI_THREAD_COREID"},
     "",
     "Tacet binds its threads to the cores that the process is given, as by taskset or the "
     "launcher"},
    {{"STARPU_WORKERS_GETBIND"}, "1", "Tacet keeps to the cores that the process is given"},
    {{"STARPU_MAIN_THREAD_BIND"},
     "0",
     "the main thread is worker 0, and needs no core of its own. STARPU_RESERVE_NCPU leaves cores "
     "free"},
    {{"STARPU_NTHREADS_PER_CORE"}, "1", "run.workers sets the number of workers"},
    {{"STARPU_NCUDA", "STARPU_NOPENCL", "STARPU_NHIP", "STARPU_NMAX_FPGA", "STARPU_NMIC",
      "STARPU_NMPI_MS", "STARPU_NTCPIP_MS"},
     "0",
     "Tacet's tasks run only on this process's CPUs"},
    {{"STARPU_USE_NUMA"},
     "0",
     "tasks use the arrays where they are. Run a rank for each NUMA domain"},
    {{"STARPU_DISABLE_KERNELS"},
     "0",
     "the step sizes and the mesh depend on what the kernels compute"},
    {{"STARPU_LIMIT_MAX_SUBMITTED_TASKS", "STARPU_LIMIT_MIN_SUBMITTED_TASKS"},
     "",
     "the workers submit the tasks, so a limit would block them for ever"},
    {{"STARPU_MPI_DRIVER_CALL_FREQUENCY", "STARPU_MPI_DRIVER_TASK_FREQUENCY"},
     "",
     "the MPI thread is a worker exactly if the rank has no spare core"},
    {{"STARPU_MPI_FAKE_RANK", "STARPU_MPI_FAKE_SIZE"},
     "",
     "`tacet replay` predicts other rank counts"},
    {{"STARPU_CATCH_SIGNALS"}, "0", "Tacet catches signals itself, to write a checkpoint"}};

/// StarPU would hang or abort on these, and name none of them.
void check_ranges(const Scheduling& scheduling) {
  constexpr int most = 1'000'000'000;
  for (const char* name : {"STARPU_MPI_NDETACHED_SEND", "STARPU_MPI_NREADY_PROCESS"})
    whole_variable(name, 1, most);
  const bool has_buckets = scheduling.policy == "heteroprio" && scheduling.library.empty();
  const auto lowest = whole_variable("STARPU_MIN_PRIO", -most, most);
  const auto highest = whole_variable("STARPU_MAX_PRIO", lowest.value_or(-most) + 1, most);
  if (has_buckets && (lowest.value_or(0) != 0 || highest.value_or(0) < 0 || highest > 98)) {
    throw InputError(
        "environment: heteroprio takes only STARPU_MIN_PRIO=0, with a STARPU_MAX_PRIO of at most "
        "98. Change them, or choose another scheduler.");
  }
}

std::string last_words;  ///< A signal handler cannot compose them.

void on_abort(int /*signal*/) {
  const auto written = write(STDERR_FILENO, last_words.data(), last_words.size());
  _exit(written < 0 ? 1 : 2);
}

void set_variable(const std::string& name, const std::optional<std::string>& value) {
  value ? setenv(name.c_str(), value->c_str(), 1) : unsetenv(name.c_str());
}

}  // namespace

void refuse_starpu_variables(const Scheduling& scheduling) {
  ranks::agree([&] {
    check_ranges(scheduling);
    for (const auto& [names, harmless, reason] : refusals) {
      for (const char* name : names) {
        if (variable(name).value_or(harmless) == harmless) continue;
        throw InputError(
            fmt::format("environment: {0} cannot work here: {1}. Unset {0}.", name, reason));
      }
    }
  });
}

StarpuEnvironment::StarpuEnvironment(bool mpi_thread_works) {
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (std::string_view(*entry).starts_with("STARPU_")) of_user_.emplace_back(*entry);
  }
  // The case and `Placement` have read these, and StarPU would let some of them beat an option.
  for (const char* name :
       {"STARPU_SCHED", "STARPU_SCHED_LIB", "STARPU_NCPU", "STARPU_NCPUS", "STARPU_RESERVE_NCPU"})
    set(name, std::nullopt);
  // StarPU would bind the workers of all ranks to the first cores. `Placement` binds them instead.
  set("STARPU_WORKERS_NOBIND", "1");
  set("STARPU_MPI_NOBIND", "1");
  // Its MPI thread then looks for messages after each task, and starts every send that is ready.
  set("STARPU_MPI_DRIVER_CALL_FREQUENCY", mpi_thread_works ? "1" : "0");
  set("STARPU_MPI_DRIVER_TASK_FREQUENCY", "1");
  const auto prefer = [&](const char* name, const char* value) {
    set(name, variable(name).value_or(value));
  };
  prefer("STARPU_MPI_NDETACHED_SEND", "1000000");
  // With one memory there is nothing to fetch, but each prediction would be allocated early.
  prefer("STARPU_PREFETCH", "0");
  prefer("STARPU_SILENT", "1");
  // Without accelerators, a search of the buses only costs time, and leaks.
  prefer("HWLOC_COMPONENTS", "-pci,-opencl,-gl");
}

StarpuEnvironment::~StarpuEnvironment() {
  for (const auto& [name, value] : before_) set_variable(name, value);
}

void StarpuEnvironment::blame_for_abort_in(const std::function<void()>& start) const {
  if (of_user_.empty()) return start();
  last_words = fmt::format(
      "tacet: environment: StarPU gave up as it started, for the reason above. Correct or unset "
      "the variable that caused it: {}\n",
      fmt::join(of_user_, " or "));
  const auto before = std::signal(SIGABRT, on_abort);
  start();
  std::signal(SIGABRT, before);
}

void StarpuEnvironment::set(const std::string& name, const std::optional<std::string>& value) {
  before_.try_emplace(name, variable(name.c_str()));
  set_variable(name, value);
}

}  // namespace tacet
