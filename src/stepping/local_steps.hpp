// What a case and its present solution ask of the classes. All ranks make every call.
#pragma once

#include <fmt/format.h>

#include "adaptation/remesh.hpp"
#include "stepping/step_classes.hpp"
#include "stepping/step_size.hpp"
#include "tasks/faces.hpp"

namespace tacet {

/// In this many steps the fastest wave crosses at most one cell, and so stays within the buffer of
/// the refined cells. A case may give its own number.
inline int steps_to_cross(const Problem& problem, const Discretisation& method) {
  if (problem.refinement.every > 0) return problem.refinement.every;
  return std::max(1, static_cast<int>(1 / method.kernels().stability_limit() + 1e-9));
}

inline CellRates cell_rates_of(const Scheme& scheme, const Plan& plan = {}) {
  CellRates of_cells{std::vector<double>(scheme.mesh().cells()), weights_of_cells(scheme),
                     plan.changes, plan.changes_anything};
  team::for_each(scheme.clusters(), [&](int c) {
    const Cluster& cluster = scheme.mesh().cluster(c);
    std::ranges::copy(scheme.solution(c).signal_rate.span(0, cluster.size()),
                      &of_cells.rates[cluster.first]);
  });
  return of_cells;
}

/// Also reckons with what flows in now.
inline ClassPlan plan_local_steps(const Problem& problem, const Discretisation& method,
                                  const Mesh& mesh, CellRates of_cells, const StepSizes& sizes) {
  const TimeOptions& time = sizes.options();
  survey_boundaries(problem, method.kernels(), mesh, sizes.clock().time, of_cells.rates);
  // The interval reckons with the sum of the speeds along all axes, and a front has only one.
  constexpr double steps_of_a_front = 1.6;
  const int interval = steps_to_cross(problem, method);
  return plan_classes(
      mesh, of_cells,
      {.speeds_change = !method.physics().traits().linear,
       .mesh_adapts = adapts(problem, method),
       .review_interval = interval,
       .steps_in_margin = problem.refinement.every > 0 ? interval : steps_of_a_front * interval,
       .step_at_unit_rate = time.safety * time.cfl * method.kernels().stability_limit(),
       .fixed_step = time.rule == StepRule::fixed ? time.step : 0,
       .longest_round = sizes.longest()});
}

/// For a case without local steps. It is empty unless they would be worth turning on.
inline std::string advice_on_local_steps(double saving, double time) {
  constexpr double worth_their_cost = 1.3;
  if (saving <= worth_their_cost) return "";
  return fmt::format(
      "at t = {:g}, local steps would need {:.1f} times less work. Set time.local = on to use "
      "them.",
      time, saving);
}

}  // namespace tacet
