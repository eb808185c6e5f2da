#pragma once

#include "state/discretisation.hpp"
#include "stepping/step_size.hpp"

namespace tacet {

/// What `time.window` means for a case.
struct Windows {
  Windows(const Problem& problem, const Discretisation& method, const TimeOptions& time) {
    constexpr int usual = 16;  // a longer one saves next to nothing more
    const Physics::Traits& traits = method.physics().traits();
    const bool sides_change = problem.boundaries_move &&
                              std::ranges::any_of(problem.boundaries, [](const Boundary& side) {
                                return bool(side.varying);
                              });
    const bool has_limiter = method.limiter() != nullptr;
    const bool knows_steps = time.rule == StepRule::fixed ||
                             (traits.linear && !traits.source && !sides_change && !has_limiter);
    const bool needs_agreement = has_limiter || !knows_steps;
    longest = time.window > 0 ? time.window : needs_agreement ? 1 : usual;
    agreed = needs_agreement ? longest : 1;
    may_be_too_long = agreed > 1 && !knows_steps;
  }

  int longest;  ///< The steps that are taken without a reduction.
  /// Those that share one `Agreement`. It is 1 if each step's own can be foreseen, and then the
  /// window changes no bit.
  int agreed;
  bool may_be_too_long;
};

}  // namespace tacet
