#pragma once

#include <optional>

#include "tacet/equation.hpp"

namespace tacet {

/// The source of an equation under a constant acceleration. Its variables start with the density
/// and the momentum, and its pressure stands in the place of its `Energy`. Without one, that is -1,
/// and the gas is isothermal.
template <int Dim, int Energy>
struct Gravity {
  explicit Gravity(const Constants& constants) {
    std::ranges::copy(constants.at("gravity"), gravity.begin());
    if constexpr (Energy < 0) sound_square = std::pow(constants.at("sound_speed")[0], 2);
  }

  [[nodiscard]] bool has_source() const { return gravity != std::array<double, Dim>{}; }

  template <class State>
  [[nodiscard]] State source(const State& q) const {
    State s;
    s.fill(typename State::value_type(0.0));
    for (int axis = 0; axis < Dim; ++axis) {
      s[1 + axis] = gravity[axis] * q[0];
      if constexpr (Energy >= 0) s[Energy] += gravity[axis] * q[1 + axis];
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
    slope[std::max(Energy, 0)] = (Energy < 0 ? gravity[axis] / sound_square : gravity[axis]) * w[0];
    return slope;
  }

  std::array<double, Dim> gravity{};
  double sound_square = 1;  ///< Of an isothermal gas.
};

/// The keys of a gas.
inline std::vector<Constant> constants_of_gas(int dimension, std::optional<double> gamma) {
  return {gamma ? Constant{"gamma", {*gamma}, "the ratio of specific heats", 1.0}
                : Constant{"sound_speed", {1}, "makes the gas isothermal", 0.0},
          {"gravity", std::vector<double>(dimension, 0.0), "a constant acceleration"}};
}

}  // namespace tacet
