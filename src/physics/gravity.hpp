#pragma once

#include "tacet/equation.hpp"

namespace tacet {

/// The source of an equation under a constant acceleration. Its variables start with the density
/// and the momentum, and its pressure stands in the place of its `Energy`.
template <int Dim, int Energy>
struct Gravity {
  explicit Gravity(const Constants& constants) {
    std::ranges::copy(constants.at("gravity"), gravity.begin());
  }

  [[nodiscard]] bool has_source() const { return gravity != std::array<double, Dim>{}; }

  template <class State>
  [[nodiscard]] State source(const State& q) const {
    State s;
    s.fill(typename State::value_type(0.0));
    for (int axis = 0; axis < Dim; ++axis) {
      s[1 + axis] = gravity[axis] * q[0];
      s[Energy] += gravity[axis] * q[1 + axis];
    }
    return s;
  }

  /// One over the time in which a gas falls through a cell.
  template <class State>
  [[nodiscard]] auto source_rate(const State& /*q*/, std::span<const double> inverse_width) const {
    double sum = 0;
    for (int axis = 0; axis < Dim; ++axis) sum += abs(gravity[axis]) * inverse_width[axis];
    return typename State::value_type(sqrt(sum));
  }

  /// Hydrostatic balance.
  template <class State>
  [[nodiscard]] State resting_slope(const State& w, int axis) const {
    State slope;
    slope.fill(typename State::value_type(0.0));
    slope[Energy] = gravity[axis] * w[0];
    return slope;
  }

  std::array<double, Dim> gravity{};
};

}  // namespace tacet
