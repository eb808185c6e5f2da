#pragma once

#include <cmath>

#include "state/tally.hpp"

namespace tacet {

/// What the ranks have agreed on for the steps of a window. It follows from the steps so far alone,
/// so a run may pause anywhere, or restart, and still take the same ones.
struct Agreement {
  int steps_left = 0;
  double admissible = 0;  ///< That of its first step, over the margin.
  double margin = 1;
  double highest = 0;  ///< Of the admissible steps since then,
  double fall = 1;     ///< and the largest factor by which they have fallen.
  Extent extent{};     ///< By which the limiter judges.

  /// The next one leaves room for the same fall. If this one did not last, that was only a part of
  /// it.
  [[nodiscard]] Agreement renewed(int steps, double admissible_now,
                                  const Extent& extent_now) const {
    constexpr double widest = 1.25;
    const double wanted = std::max(steps_left > 0 ? fall * fall : fall, std::sqrt(margin));
    const double next = steps > 1 ? std::min(wanted, widest) : 1;
    return {steps, admissible_now / next, next, admissible_now, 1, extent_now};
  }

  void note_step(double admissible_after) {
    steps_left = std::max(0, steps_left - 1);
    if (steps_left == 0) return;
    fall = std::max(fall, highest / admissible_after);
    highest = std::max(highest, admissible_after);
  }
};

}  // namespace tacet
