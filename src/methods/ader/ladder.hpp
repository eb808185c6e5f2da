// The stages of the ladder, as both the CPU and a device climb them.
#pragma once

#include "methods/ader/predictors.hpp"

namespace tacet {

/// From the rates that are known to the states at some more times, and what those take of a
/// forcing.
struct Rung {
  Matrix to_states;
  Matrix of_forcing;
  std::vector<double> times{};
};

struct LadderStage {
  Rung to_next;
  Rung to_exit;     ///< It has no rows if the stage gains nothing on leaving.
  Matrix to_final;  ///< From its rates and those of its exit to the states that are averaged.
  Rule finals;
  Matrix to_last_terms;
};

/// The first has no rates, and is only for a predictor that does not follow the solution at all.
std::vector<LadderStage> ladder_stages(const Physics& physics, const AderOptions& options);

/// The operations for one cell: of the rates of a rung, and of the means that end a stage.
double flops_of(const Rung& rung, const Rates& rates);
double flops_of_means(const LadderStage& stage, const Rates& rates);

}  // namespace tacet
