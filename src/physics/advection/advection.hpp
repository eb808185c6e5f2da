// Linear advection:  u_t + div(a u) = 0,  with a constant velocity a.
#pragma once

#include "tacet/equation.hpp"

namespace tacet {

template <int Dim>
struct Advection {
  static constexpr int variables = 1;
  static constexpr bool linear = true;
  static constexpr bool also_in_1d = true;

  static Description describe() {
    return {.name = "advection",
            .summary = "a scalar carried by a constant velocity",
            .conserved = {"u"},
            .constants = {{"velocity", std::vector<double>(Dim, 1.0), "the carrying velocity"}},
            .flux_flops = Dim};
  }

  explicit Advection(const Constants& constants) {
    std::ranges::copy(constants.at("velocity"), velocity.begin());
  }

  template <class State>
  [[nodiscard]] State flux(const State& q, int axis) const {
    return {velocity[axis] * q[0]};
  }

  template <class State>
  [[nodiscard]] auto wave_speed(const State& /*q*/, int axis) const {
    return typename State::value_type(abs(velocity[axis]));
  }

  template <class State>
  [[nodiscard]] State scale(const State& /*near*/, const State& anywhere) const {
    return anywhere;
  }

  template <class State>
  [[nodiscard]] auto energy_of(const State& q) const {
    return q[0] * q[0];
  }

  std::array<double, Dim> velocity{};
};

/// On a mapped mesh each node holds the velocity, so that it turns with the frame of a face.
template <int Dim>
struct TurningAdvection : Advection<Dim> {
  static constexpr int parameters = Dim;
  static constexpr int unnamed_vector = 1;

  using Advection<Dim>::Advection;

  template <class State>
  [[nodiscard]] State flux(State q, int axis) const {
    q[0] *= q[1 + axis];
    return q;
  }

  template <class State>
  [[nodiscard]] auto wave_speed(const State& q, int axis) const {
    return abs(q[1 + axis]);
  }
};

}  // namespace tacet
