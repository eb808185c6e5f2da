// Compressible Euler equations of an ideal gas under gravity g:
//
//   (rho, j, E)_t + div(j, j j / rho + p I, (E + p) j / rho) = (0, rho g, j . g),
//   p = (gamma - 1) (E - j . j / (2 rho)).
#pragma once

#include "tacet/equation.hpp"

namespace tacet {

template <int Dim>
struct Euler {
  static constexpr int variables = Dim + 2;
  static constexpr int density = 0;
  static constexpr int momentum = 1;      // velocity, among the primitives
  static constexpr int energy = Dim + 1;  // pressure, among the primitives

  static Description describe() {
    return {.name = "euler",
            .summary = "compressible flow of an ideal gas, with optional gravity",
            .conserved = with_components({"density"}, "momentum", Dim, {"energy"}),
            .primitive = with_components({"density"}, "velocity", Dim, {"pressure"}),
            .constants = {{"gamma", {1.4}, "the ratio of specific heats", 1.0},
                          {"gravity", std::vector<double>(Dim, 0.0), "a constant acceleration"}},
            .physical = "density and pressure must be positive",
            .flux_flops = Dim * Dim + 5 * Dim + 4};
  }

  explicit Euler(const Constants& constants) : gamma(constants.at("gamma")[0]) {
    std::ranges::copy(constants.at("gravity"), gravity.begin());
  }

  template <class State>
  [[nodiscard]] State to_primitive(State q) const {
    const auto specific_volume = 1.0 / q[density];
    auto twice_kinetic = q[momentum] * (q[momentum] * specific_volume);
    for (int i = momentum + 1; i < energy; ++i) twice_kinetic += q[i] * (q[i] * specific_volume);
    for (int i = momentum; i < energy; ++i) q[i] *= specific_volume;
    q[energy] = (gamma - 1) * (q[energy] - 0.5 * twice_kinetic);
    return q;
  }

  template <class State>
  [[nodiscard]] State from_primitive(State w) const {
    w[energy] *= 1 / (gamma - 1);
    for (int i = momentum; i < energy; ++i) {
      w[energy] += 0.5 * w[density] * w[i] * w[i];
      w[i] *= w[density];
    }
    return w;
  }

  template <class State>
  [[nodiscard]] State flux(const State& q, int axis) const {
    const State w = to_primitive(q);
    const auto velocity = w[momentum + axis];
    State f;
    f[density] = q[momentum + axis];
    for (int i = momentum; i < energy; ++i) f[i] = velocity * q[i];
    f[momentum + axis] += w[energy];
    f[energy] = velocity * (q[energy] + w[energy]);
    return f;
  }

  template <class State>
  [[nodiscard]] auto sound_speed(const State& w) const {
    return sqrt(gamma * w[energy] * (1.0 / w[density]));
  }

  template <class State>
  [[nodiscard]] auto wave_speed(const State& q, int axis) const {
    const State w = to_primitive(q);
    return abs(w[momentum + axis]) + sound_speed(w);
  }

  template <class State>
  [[nodiscard]] auto least_positive(const State& q) const {
    const State w = to_primitive(q);
    return min(w[density], w[energy]);
  }

  [[nodiscard]] bool has_source() const { return gravity != std::array<double, Dim>{}; }

  template <class State>
  [[nodiscard]] State source(const State& q) const {
    State s;
    s.fill(typename State::value_type(0.0));
    for (int axis = 0; axis < Dim; ++axis) {
      s[momentum + axis] = gravity[axis] * q[density];
      s[energy] += gravity[axis] * q[momentum + axis];
    }
    return s;
  }

  template <class State>
  [[nodiscard]] State wall(State q, int axis) const {
    q[momentum + axis] = -q[momentum + axis];
    return q;
  }

  /// Waves that leave keep their value on the face; those that enter take the cell's mean.
  template <class State>
  [[nodiscard]] State outflow(const State& face, const State& mean, int axis,
                              double outward) const {
    State w = to_primitive(face);
    const State inner = to_primitive(mean);
    const int normal = momentum + axis;
    const double c = sound_speed(w);
    if (outward * w[normal] >= c) return face;
    const double impedance = w[density] * c * outward;
    const double wave = (inner[energy] - w[energy] - impedance * (inner[normal] - w[normal])) / 2;
    const bool leaves = outward * w[normal] > 0;
    if (!leaves || abs(wave) > w[energy] / 2) return mean;
    w[density] += wave / (c * c);
    w[normal] -= wave / impedance;
    w[energy] += wave;
    return from_primitive(w);
  }

  double gamma;
  std::array<double, Dim> gravity{};
};

}  // namespace tacet
