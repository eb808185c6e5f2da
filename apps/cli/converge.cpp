#include <fmt/format.h>

#include <cmath>

#include "cli/commands.hpp"
#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"
#include "simulation/simulation.hpp"
#include "support/error.hpp"

namespace tacet {
namespace {

std::vector<double> factors_of(const Invocation& invocation, int dimension) {
  const Entry given{"--factors",
                    invocation.option("factors").value_or(dimension == 2 ? "1,2,3" : "1,1.5,2"),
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
  if (!std::isfinite(base.time.end)) {
    throw InputError(file.source() + ": all meshes must reach the same time. Give time.end.");
  }
  std::vector<Settings> runs;
  for (const double factor : factors_of(invocation, base.problem.domain.dimension)) {
    runs.push_back(on_finer_mesh(file, base, factor, invocation.catalogue));
  }

  show(fmt::format("{:<14} {:<11} {:>10} {:>6} {:>10} {:>6} {:>10} {:>6} {:>9}\n", "cells",
                   "variable", "L1", "order", "L2", "order", "max", "order", "seconds"));
  std::vector<Norms> before;
  double cells_before = 0;
  for (const Settings& settings : runs) {
    const double cells = std::ranges::max(settings.problem.domain.cells);
    if (cells == cells_before) continue;
    const Summary summary = simulate(settings, {.writes_results = false});
    if (summary.ending == Ending::failed) throw RunError(summary.message, Error::on_all_ranks);
    for (int i = 0; i < count(summary.errors); ++i) {
      std::string row =
          fmt::format("{:<14} {:<11}", replace_all(settings.find("mesh.cells")->value, " ", "x"),
                      base.physics->names().primitive[base.problem.exact_variables[i]]);
      for (const auto norm : {&Norms::l1, &Norms::l2, &Norms::linf}) {
        const double error = summary.errors[i].*norm;
        const double order =
            before.empty() ? NAN
                           : std::log(before[i].*norm / error) / std::log(cells / cells_before);
        row += fmt::format(" {:>10.3e} {:>6}", error,
                           std::isfinite(order) ? fmt::format("{:.2f}", order) : "-");
      }
      show(row + fmt::format(" {:>9.3g}\n", summary.seconds));
    }
    before = summary.errors;
    cells_before = cells;
  }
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
              "the errors and the orders between them.",
          .takes_overrides = true,
          .options = {{"factors", "A,B,C", "multiples of mesh.cells (1,2,3 in 2D; 1,1.5,2 in 3D)"}},
          .run = converge};
}

}  // namespace tacet
