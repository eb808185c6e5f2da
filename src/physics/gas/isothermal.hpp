// The Euler equations of a gas whose pressure is c^2 rho, under gravity g:
//
//   (rho, j)_t + div(j, j j / rho + c^2 rho I) = (0, rho g).
#pragma once

#include "physics/gravity.hpp"

namespace tacet {

template <int Dim, int Velocities = Dim>
struct Isothermal : Gravity<Dim, -1> {
  static constexpr int variables = Velocities + 1;
  static constexpr int density = 0;
  static constexpr int momentum = 1;  // velocity, among the primitives
  static constexpr int shock_sensor = density;
  static constexpr bool compact = true;
  static constexpr bool cpu_only = Velocities > Dim;

  static Description describe() {
    return {.name = "euler",
            .summary = "compressible flow of an isothermal gas",
            .conserved = with_components({"density"}, "momentum", variables - 1),
            .primitive = with_components({"density"}, "velocity", variables - 1),
            .constants = constants_of_gas(Dim, std::nullopt),
            .physical = "the density must be positive",
            .flux_flops = Dim * Dim + 2 * Dim + 2,
            .sharp_flux = "hllc",
            .carries_tracers = true};
  }

  explicit Isothermal(const Constants& constants)
      : Gravity<Dim, -1>(constants), sound(constants.at("sound_speed")[0]) {}

  template <class State>
  [[nodiscard]] State to_primitive(State q) const {
    const auto specific_volume = 1.0 / q[density];
    for (int i = momentum; i < variables; ++i) q[i] *= specific_volume;
    return q;
  }

  template <class State>
  [[nodiscard]] State from_primitive(State w) const {
    for (int i = momentum; i < variables; ++i) w[i] *= w[density];
    return w;
  }

  template <class State>
  [[nodiscard]] State flux(const State& q, int axis) const {
    const auto velocity = to_primitive(q)[momentum + axis];
    State f;
    f[density] = q[momentum + axis];
    for (int i = momentum; i < variables; ++i) f[i] = velocity * q[i];
    f[momentum + axis] += sound * sound * q[density];
    return f;
  }

  template <class State>
  [[nodiscard]] State primitive_form(const State& w, const State& slope, int axis) const {
    const int normal = momentum + axis;
    State term;
    for (int v = 0; v < variables; ++v) term[v] = w[normal] * slope[v];
    term[density] += w[density] * slope[normal];
    term[normal] += sound * sound * slope[density] * (1.0 / w[density]);
    return term;
  }

  template <class State>
  [[nodiscard]] auto wave_speed(const State& q, int axis) const {
    return abs(to_primitive(q)[momentum + axis]) + sound;
  }

  template <class State>
  [[nodiscard]] auto least_positive(const State& q) const {
    return q[density];
  }

  template <class State>
  [[nodiscard]] auto are_physical(const State& /*q*/, const State& w) const {
    return w[density] > 0.0 && abs(w[momentum]) < 1e150;
  }

  /// HLL, plus what the shear wave gives back of the share `shear` of its jump.
  template <class State>
  [[nodiscard]] State sharp_flux(const State& left, const State& f_left, const State& right,
                                 const State& f_right, int axis, double shear) const {
    const State l = to_primitive(left);
    const State r = to_primitive(right);
    const int normal = momentum + axis;
    const auto slow = min(l[normal], r[normal]) - sound;
    const auto fast = max(l[normal], r[normal]) + sound;
    const auto swept_l = l[density] * (l[normal] - slow);  // the mass that a wave takes in
    const auto swept_r = r[density] * (fast - r[normal]);
    const auto contact = (swept_l * fast + swept_r * slow) / (swept_l + swept_r);
    const typename State::value_type zero(0.0);
    const auto back = max(-slow, zero);
    const auto forth = max(fast, zero);
    const auto returned = shear * min(back * (forth - contact), forth * (contact + back)) *
                          (swept_l + swept_r) / (fast - slow);
    const auto per_fan = 1.0 / (back + forth);
    State f;
    for (int v = 0; v < variables; ++v) {
      f[v] = forth * f_left[v] + back * f_right[v] - back * forth * (right[v] - left[v]);
      if (v != density && v != normal) f[v] += returned * (r[v] - l[v]);
      f[v] *= per_fan;
    }
    return f;
  }

  template <class State>
  [[nodiscard]] State scale(State near, const State& /*anywhere*/) const {
    std::fill(near.begin() + momentum, near.end(), sound * near[density]);
    return near;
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
    if (outward * w[normal] >= sound) return face;
    const double wave =
        (inner[density] / w[density] - 1 - outward * (inner[normal] - w[normal]) / sound) / 2;
    if (!(outward * w[normal] > 0) || abs(wave) > 0.5) return mean;
    w[density] *= 1 + wave;
    w[normal] -= outward * sound * wave;
    return from_primitive(w);
  }

  double sound;
};

}  // namespace tacet
