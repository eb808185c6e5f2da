// Shallow water of depth h = eta - b over a bottom b, with discharge m = h u:
//
//   eta_t + div m = 0,    m_t + div(m m / h) + g h grad eta = 0.
//
// With the surface eta as the variable, a lake at rest has no gradient, and so stays at rest.
#pragma once

#include <tacet/equation.hpp>

using tacet::abs;  // for doubles; those for SIMD vectors are found by themselves
using tacet::sqrt;

template <int Dim>
requires(Dim == 2) struct ShallowWater {
  static constexpr int variables = 3;
  static constexpr int parameters = 1;
  enum { surface, discharge, bottom = 3 };

  static tacet::Description describe() {
    return {.name = "shallow_water",
            .summary = "long waves over a varying bottom",
            .conserved = {"surface", "discharge_x", "discharge_y"},
            .material = {"bottom"},
            .constants = {{"g", {9.81}, "the acceleration of gravity", 0.0}},
            .physical = "the surface must lie above the bottom"};
  }

  explicit ShallowWater(const tacet::Constants& constants) : g(constants.at("g")[0]) {}

  // State is an array of doubles or of SIMD vectors: the variables, and then the parameters.
  template <class State>
  static auto depth(const State& q) {
    return q[surface] - q[bottom];
  }

  template <class State>
  [[nodiscard]] State flux(const State& q, int axis) const {
    const auto velocity = q[discharge + axis] / depth(q);
    return {q[discharge + axis], velocity * q[discharge], velocity * q[discharge + 1]};
  }

  /// B(q) times the slope of q along an axis.
  template <class State>
  [[nodiscard]] State product(const State& q, const State& slope, int axis) const {
    State term;
    term.fill(typename State::value_type(0.0));
    term[discharge + axis] = g * depth(q) * slope[surface];
    return term;
  }

  template <class State>
  [[nodiscard]] auto wave_speed(const State& q, int axis) const {
    return abs(q[discharge + axis] / depth(q)) + sqrt(g * depth(q));
  }

  template <class State>
  [[nodiscard]] auto least_positive(const State& q) const {
    return depth(q);
  }

  /// The mirror image of a state in a wall.
  template <class State>
  [[nodiscard]] State wall(State q, int axis) const {
    q[discharge + axis] = -q[discharge + axis];
    return q;
  }

  double g;
};
