#include <csignal>
#include <tacet/tacet.hpp>

#include "cli/commands.hpp"
#include "io/case/text.hpp"
#include "parallel/memory.hpp"
#include "physics/packages.hpp"
#include "runtime/runtime.hpp"
#include "simulation/setup.hpp"
#include "support/version.hpp"

namespace tacet {
namespace {

using OwnEquations = std::vector<EquationEntry> (*)();

std::string overview(const std::vector<Command>& commands) {
  std::string text =
      "Tacet solves hyperbolic PDEs by ADER-DG on adaptive meshes, as StarPU tasks or as a "
      "traversal.\n\n"
      "Usage: tacet COMMAND [CASE] [--section.key=value ...]\n       mpirun -n N tacet COMMAND "
      "...\n\n";
  for (const Command& command : commands)
    text += fmt::format("  {:<10} {}\n", command.name, command.summary);
  return text +
         "\nTry `tacet run vortex`. `tacet COMMAND --help` says more, and `tacet --version` what "
         "was built.\n"
         "Exit status: 0 done; 2 bad command line or case; 1 the run failed.\n";
}

Catalogue catalogue_with(std::vector<EquationEntry> equations) {
  if (ranks::min(lane_count) != ranks::max(lane_count)) {  // their round-off would differ
    throw RunError(
        "the ranks run builds for different processors, as `tacet --version` shows. Give them the "
        "same one. With the Debian package, set LD_LIBRARY_PATH=/usr/lib on all of them.",
        Error::on_all_ranks);
  }
  for (const EquationEntry& equation : equations) {
    if (equation.lanes == lane_count) continue;
    throw RunError(fmt::format("{} was compiled for {} SIMD lanes and Tacet for {}. Compile both "
                               "with the same -march.",
                               equation.names.name, equation.lanes, lane_count),
                   Error::on_all_ranks);
  }
  return make_catalogue(installed_packages(), std::move(equations));
}

int dispatch(const std::vector<std::string>& words, OwnEquations own_equations) {
  const std::vector<Command> commands{run_command(),  compare_command(),  replay_command(),
                                      metg_command(), converge_command(), check_command(),
                                      list_command(), init_command()};
  if (words.size() < 2) {
    tell(overview(commands));
    return 2;
  }
  if (words[1] == "--help" || words[1] == "-h" || words[1] == "help") {
    show(overview(commands));
    return 0;
  }
  if (words[1] == "--version") {
    show(fmt::format("Tacet {} ({}, {} SIMD lanes, StarPU {})\n", version, compiler, lane_count,
                     Runtime::version()));
    return 0;
  }
  if (words[1] == "--man-page" || words[1] == "--bash-completion") {
    show(words[1] == "--man-page" ? manual_page(commands) : bash_completion(commands));
    return 0;
  }
  std::vector<std::string> names;
  for (const Command& command : commands) {
    names.emplace_back(command.name);
    if (words[1] != command.name) continue;
    std::optional<Invocation> invocation =
        parse_arguments(command, {words.begin() + 2, words.end()});
    if (!invocation) return 0;
    invocation->words = words;
    invocation->catalogue = catalogue_with(own_equations());
    if (invocation->catalogue.scheduler_variable == "help") tell(scheduler_list(*invocation));
    return command.run(*invocation);
  }
  throw InputError(
      fmt::format("unknown command {}. {}", in_quotes(words[1]), suggestion(words[1], names)));
}

}  // namespace

int detail::run_command_line(int argc, char** argv, OwnEquations own_equations) {
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file sizes then fails a write, which has a message
  retain_freed_memory();
  std::optional<ranks::Session> session;
  int status = 0;
  try {
    session.emplace();
    ranks::abort_on_lone_error([&] { status = dispatch({argv, argv + argc}, own_equations); });
  } catch (...) {
    const Error error = current_error();
    tell(std::string("tacet: ") + error.what());
    status = error.status();
  }
  return status;
}

}  // namespace tacet
