#pragma once

#include <algorithm>

#include "runtime/task.hpp"

namespace tacet {

/// One step of the fastest class. Those of slower classes start and end with some beats only.
/// Without local steps, a round has one beat.
struct Beat {
  Step round;
  std::optional<Step> guess;  ///< The likely next round.
  int number;
  int classes;
  int rounds_left = 0;  ///< In the window.

  [[nodiscard]] int beats() const { return 1 << (classes - 1); }

  /// The classes whose step starts now, to predict it.
  [[nodiscard]] Pass starting() const {
    return pass(number, [&](int k) { return Task{0, step_of(k, number), step_of(k, number)}; });
  }

  /// Those whose step ends now, to finish it,
  [[nodiscard]] Pass ending() const {
    return pass(number + 1, [&](int k) { return Task{0, step_of(k, number)}; });
  }

  /// and to predict their next one too.
  [[nodiscard]] Pass ending_and_next() const {
    return pass(number + 1, [&](int k) {
      if (number + 1 < beats()) return Task{0, step_of(k, number), step_of(k, number + 1)};
      return Task{0, step_of(k, number),
                  guess ? std::optional(guess->piece(0, beats() >> k)) : std::nullopt};
    });
  }

 private:
  [[nodiscard]] Step step_of(int step_class, int beat) const {
    return round.piece(beat >> step_class, beats() >> step_class);
  }

  /// Of the classes that are between two steps after so many beats.
  template <class TaskOf>
  [[nodiscard]] Pass pass(unsigned after, TaskOf task_of) const {
    Pass made{std::min(classes, 1 + std::countr_zero(after)),
              (rounds_left + 1) * beats() - 1 - number};
    for (int k = 0; k < made.classes; ++k) made.of_class[k] = task_of(k);
    return made;
  }
};

}  // namespace tacet
