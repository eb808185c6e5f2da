#pragma once

#include "mesh/classes.hpp"

namespace tacet {

/// A step of all cells. With local steps it is a round, or one class's part of a round.
struct Step {
  std::int64_t number = 0;  ///< Of the rounds before it.
  double time = 0;
  double dt = 0;
  double end = 0;  ///< time + dt, but exact where the step lands on a stop.
  int part = 0;
  int parts = 1;  ///< Of the round. A power of two, so all classes agree on the lengths.

  [[nodiscard]] Step piece(int index, int pieces) const {
    const double length = dt / pieces;
    return {number,
            time + index * length,
            length,
            index + 1 == pieces ? end : time + (index + 1) * length,
            part * pieces + index,
            parts * pieces};
  }
  [[nodiscard]] bool ends_round() const { return part + 1 == parts; }

  /// Which half of the step of neighbours it is. 0 unless they are slower.
  [[nodiscard]] int half(Pace neighbours) const {
    return neighbours == Pace::slower ? part % 2 : 0;
  }
  [[nodiscard]] bool ends_step_of(Pace neighbours) const {
    return neighbours != Pace::slower || part % 2 == 1;
  }

  /// It alternates with the steps of the slower side of a border.
  [[nodiscard]] int parity(Pace neighbours) const {
    return static_cast<int>((number % 4 * parts + part) / (neighbours == Pace::slower ? 2 : 1) % 2);
  }

  friend bool operator==(const Step&, const Step&) = default;
};

}  // namespace tacet
