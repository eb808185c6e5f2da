// Compressible Euler equations of an ideal gas under gravity g:
//
//   (rho, j, E)_t + div(j, j j / rho + p I, (E + p) j / rho) = (0, rho g, j . g),
//   p = (gamma - 1) (E - j . j / (2 rho)).
#pragma once

#include "physics/damping.hpp"
#include "physics/gravity.hpp"

namespace tacet {

/// A flow round an axis has more velocities than dimensions.
template <int Dim, int Velocities = Dim>
struct Euler : Gravity<Dim, Velocities + 1> {
  static constexpr int variables = Velocities + 2;
  static constexpr int density = 0;
  static constexpr int momentum = 1;             // velocity, among the primitives
  static constexpr int energy = Velocities + 1;  // pressure, among the primitives
  static constexpr int shock_sensor = energy;
  static constexpr bool compact = Velocities > Dim;
  static constexpr bool cpu_only = Velocities > Dim;

  static Description describe() {
    return {.name = "euler",
            .summary = "compressible flow of an ideal gas, with optional gravity",
            .conserved = with_components({"density"}, "momentum", Velocities, {"energy"}),
            .primitive = with_components({"density"}, "velocity", Velocities, {"pressure"}),
            .constants = constants_of_gas(Dim, 1.4),
            .physical = "density and pressure must be positive",
            .flux_flops = Dim * Dim + 5 * Dim + 4,
            .sharp_flux = "hllc",
            .carries_tracers = true};
  }

  explicit Euler(const Constants& constants)
      : Gravity<Dim, energy>(constants), gamma(constants.at("gamma")[0]) {}

  template <class State>
  [[nodiscard]] State to_primitive(State q) const {
    const auto specific_volume = 1.0 / q[density];
    auto twice_kinetic = q[momentum] * (q[momentum] * specific_volume);
    for (int i = momentum + 1; i < energy; ++i)
      twice_kinetic = fma(q[i], q[i] * specific_volume, twice_kinetic);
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
  [[nodiscard]] State primitive_form(const State& w, const State& slope, int axis) const {
    const int normal = momentum + axis;
    State term;
    for (int v = 0; v < variables; ++v) term[v] = w[normal] * slope[v];
    term[density] += w[density] * slope[normal];
    term[normal] += slope[energy] * (1.0 / w[density]);
    term[energy] += gamma * w[energy] * slope[normal];
    return term;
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

  /// The pressure must outlast the round-off of the energy.
  template <class State>
  [[nodiscard]] auto are_physical(const State& q, const State& w) const {
    return w[density] > 0.0 && w[energy] > 1e-14 * abs(q[energy]);
  }

  /// HLLC, written as HLL plus what the contact gives back. In that form it can take fluxes that
  /// are means over time. It keeps the share `shear` of a jump in the velocity along the face.
  template <class State>
  [[nodiscard]] State sharp_flux(const State& left, const State& f_left, const State& right,
                                 const State& f_right, int axis, double shear) const {
    const State l = to_primitive(left);
    const State r = to_primitive(right);
    const int normal = momentum + axis;
    const auto slow = min(l[normal] - sound_speed(l), r[normal] - sound_speed(r));
    const auto fast = max(l[normal] + sound_speed(l), r[normal] + sound_speed(r));
    const auto swept_l = l[density] * (l[normal] - slow);  // the mass that a wave takes in
    const auto swept_r = r[density] * (fast - r[normal]);
    const auto share = 1.0 / (swept_l + swept_r);
    const auto contact =
        share * (swept_l * l[normal] + swept_r * r[normal] + (l[energy] - r[energy]));
    const auto work =
        contact * share *
        (swept_r * l[energy] + swept_l * r[energy] + swept_l * swept_r * (l[normal] - r[normal]));
    const auto per_l = 1.0 / (contact - slow);
    const auto per_r = 1.0 / (fast - contact);

    State jump;  // across the contact
    jump[density] = swept_r * per_r - swept_l * per_l;
    jump[normal] = contact * jump[density];
    jump[energy] = per_r * (right[energy] * (fast - r[normal]) - r[energy] * r[normal] + work) -
                   per_l * (left[energy] * (l[normal] - slow) + l[energy] * l[normal] - work);
    const auto mixed = (1 - shear) * share * swept_l * swept_r * (per_l + per_r);
    for (int i = momentum; i < energy; ++i) {
      if (i == normal) continue;
      jump[i] = swept_r * per_r * r[i] - swept_l * per_l * l[i] - mixed * (r[i] - l[i]);
      jump[energy] -= 0.5 * mixed * (r[i] - l[i]) * (r[i] + l[i]);
    }

    const typename State::value_type zero(0.0);
    const auto back = max(-slow, zero);
    const auto forth = max(fast, zero);
    const auto returned = min(back * (forth - contact), forth * (contact + back));
    const auto per_fan = 1.0 / (back + forth);
    State f;
    for (int v = 0; v < variables; ++v) {
      f[v] = per_fan * (forth * f_left[v] + back * f_right[v] -
                        back * forth * (right[v] - left[v]) + returned * jump[v]);
    }
    return f;
  }

  template <class State>
  [[nodiscard]] State face_damping(const State& left, const State& right, int axis) const {
    const State l = to_primitive(left);
    const State r = to_primitive(right);
    return damping_of_slow_waves<energy>(l, r, axis, min(sound_speed(l), sound_speed(r)));
  }

  /// The gas round a cell is its own measure, however dense or hot it is elsewhere.
  template <class State>
  [[nodiscard]] State scale(State near, const State& /*anywhere*/) const {
    std::fill_n(near.begin() + momentum, Velocities, sqrt(near[density]) * sqrt(near[energy]));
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
};

}  // namespace tacet
