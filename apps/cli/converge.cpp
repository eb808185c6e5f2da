#include "cli/commands.hpp"
#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"
#include "io/messages.hpp"
#include "io/report/convergence.hpp"
#include "simulation/simulation.hpp"

namespace tacet {
namespace {

std::vector<double> factors_of(const Invocation& invocation, int dimension) {
  const Entry given{"--factors",
                    invocation.option("factors").value_or(dimension < 3 ? "1,2,3" : "1,1.5,2"),
                    "command line"};
  std::vector<double> factors;
  for (const std::string& item : split(given.value, ',')) {
    const double factor = plain_number(item).value_or(0);
    if (factor <= (factors.empty() ? 0 : factors.back()) || factor > 1e6)
      given.fail("give rising positive numbers, such as 1,3,9.");
    factors.push_back(factor);
  }
  return factors;
}

/// An axis with a single cell keeps it, unless all have.
Settings on_finer_mesh(CaseFile file, const Settings& base, double factor,
                       const Catalogue& catalogue) {
  const Domain& domain = base.problem.domain;
  const int most = std::ranges::max(domain.cells);
  std::vector<std::int64_t> cells;
  for (int axis = 0; axis < domain.dimension; ++axis) {
    const bool stays = domain.cells[axis] == 1 && most > 1;
    cells.push_back(stays ? 1 : std::max(1LL, std::llround(factor * domain.cells[axis])));
  }
  file.set("mesh.cells", fmt::format("{}", fmt::join(cells, " ")), "--factors");
  file.set("time.steps", "");
  file.set("run.trace", "off");
  if (base.time.rule == StepRule::fixed)
    file.set("time.step", fmt::format("{}", base.time.step / factor));
  return read_settings(file, catalogue);
}

int converge(const Invocation& invocation) {
  const CaseFile file = invocation.load();
  const Settings base = read_settings(file, invocation.catalogue);
  if (base.problem.exact_variables.empty()) {
    throw InputError(file.source() +
                     ": there is nothing to measure errors against. Add an [exact] section.");
  }
  if (!std::isfinite(base.time.end))
    throw InputError(file.source() + ": all meshes must reach the same time. Give time.end.");
  std::vector<Settings> runs;
  for (const double factor : factors_of(invocation, base.problem.domain.dimension))
    runs.push_back(on_finer_mesh(file, base, factor, invocation.catalogue));

  const Path& directory = base.output.directory;
  ranks::on_root([&] { prepare_directory(directory, 1e5); });
  Convergence study{base.name, {}};
  for (const int v : base.problem.exact_variables)
    study.variables.push_back(base.physics->names().primitive[v]);
  show(Convergence::header());
  Experience experience;
  for (const Settings& settings : runs) {
    const int cells = std::ranges::max(settings.problem.domain.cells);
    if (!study.runs.empty() && cells == study.runs.back().cells) continue;
    const Summary summary =
        simulate(settings, {.writes_results = false, .experience = &experience});
    if (summary.ending == Ending::failed) throw RunError(summary.message, Error::on_all_ranks);
    study.runs.push_back({replace_all(settings.find("mesh.cells")->value, " ", "x"), cells,
                          summary.seconds, summary.errors});
    show(study.rows_of_last_run());
    ranks::on_root([&] { study.write(directory); });  // a finer mesh may fail, or take too long
  }
  tell(fmt::format("wrote {} (and .csv, .json)", (directory / "converge.png").string()));
  return 0;
}

}  // namespace

Command converge_command() {
  return {.name = "converge",
          .arguments = "CASE [options]",
          .summary = "errors and observed orders over finer meshes",
          .details =
              "Solves a case with an [exact] section up to time.end on ever finer base meshes, and "
              "prints\n"
              "the errors and the orders between them. Writes converge.csv, .json and .png.",
          .takes_overrides = true,
          .options = {{"factors", "A,B,C", "multiples of mesh.cells (1,2,3 in 2D; 1,1.5,2 in 3D)"}},
          .run = converge};
}

}  // namespace tacet
