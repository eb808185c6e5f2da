// Ideal magnetohydrodynamics under gravity g, in units in which the magnetic pressure is B^2 / 2:
//
//   rho_t + div j = 0,                                    j = rho v,
//   j_t   + div(j v - B B + P I) = rho g,                 P = p + B^2 / 2,
//   E_t   + div((E + P) v - (v . B) B + psi B) = j . g,   E = p / (gamma - 1) + (j . v + B^2) / 2,
//   B_t   + div(v B - B v + psi I) = 0,
//   phi_t + div B = 0,                                    psi = c^2 phi.
//
// An isothermal plasma has no E, and p = a^2 rho.
//
// The waves of phi carry errors in div B away, after Dedner et al. (2002). Their speed c follows
// the local state, so it needs no reduction, and slow regions keep their long steps. With phi as
// the variable and not psi, all equations are still conservation laws.
//
// An error in div B would turn a drift of the whole field into a field along that drift. So the
// last two equations are those of a frame that moves with it, at a constant U. That adds U div B
// to the first of them, and U . grad phi to the second.
#pragma once

#include "physics/damping.hpp"
#include "physics/gravity.hpp"
#include "physics/mhd/fans.hpp"
#include "tacet/detail/slopes.hpp"

namespace tacet {

template <int Dim, bool HasEnergy = true>
struct Mhd : Gravity<Dim, HasEnergy ? 4 : -1> {
  static constexpr int density = 0;
  static constexpr int momentum = 1;                 // velocity, among the primitives
  static constexpr int energy = HasEnergy ? 4 : -1;  // pressure, among the primitives
  static constexpr int magnetic = HasEnergy ? 5 : 4;
  static constexpr int cleaning = magnetic + 3;
  static constexpr int variables = cleaning + 1;
  static constexpr bool compact = !HasEnergy;

  /// The primitive that the pressure follows.
  static constexpr int pressure = HasEnergy ? energy : density;
  static constexpr int shock_sensor = pressure;
  static constexpr int heat = energy;
  static constexpr int divergence_free = magnetic;
  static constexpr int divergence_cleaner = cleaning;

  static Description describe() {
    const auto names = [](const char* vector, const char* scalar) {
      std::vector<std::string> of_gas = with_components({"density"}, vector, 3);
      if (HasEnergy) of_gas.emplace_back(scalar);
      return with_components(of_gas, "magnetic", 3, {"cleaning"});
    };
    return {.name = "mhd",
            .summary = "ideal magnetohydrodynamics, with optional gravity",
            .conserved = names("momentum", "energy"),
            .primitive = names("velocity", "pressure"),
            .constants = constants_of_gas(Dim, HasEnergy ? std::optional(5.0 / 3) : std::nullopt),
            .physical = HasEnergy ? "density and pressure must be positive"
                                  : "the density must be positive",
            .flux_flops = 34 + 20 * Dim,
            .sharp_flux = "hlld",
            .carries_tracers = true};
  }

  explicit Mhd(const Constants& constants)
      : Gravity<Dim, energy>(constants),
        gamma(HasEnergy ? constants.at("gamma")[0] : this->sound_square) {
    if (constants.contains("drift")) std::ranges::copy(constants.at("drift"), drift.begin());
  }

  /// Of the vectors that start at two places of a state.
  template <class State>
  static auto dot(const State& q, int a, int b) {
    return fma(q[a + 2], q[b + 2], fma(q[a + 1], q[b + 1], q[a] * q[b]));
  }

  template <class State>
  [[nodiscard]] State to_primitive(State q) const {
    const auto specific_volume = 1.0 / q[density];
    auto twice_other = dot(q, magnetic, magnetic);
    for (int i = momentum; i < momentum + 3; ++i)
      twice_other = fma(q[i], q[i] * specific_volume, twice_other);
    for (int i = momentum; i < momentum + 3; ++i) q[i] *= specific_volume;
    if constexpr (HasEnergy) q[energy] = (gamma - 1) * (q[energy] - 0.5 * twice_other);
    return q;
  }

  template <class State>
  [[nodiscard]] State from_primitive(State w) const {
    if constexpr (HasEnergy) {
      w[energy] = w[energy] * (1 / (gamma - 1)) +
                  0.5 * (w[density] * dot(w, momentum, momentum) + dot(w, magnetic, magnetic));
    }
    for (int i = momentum; i < momentum + 3; ++i) w[i] *= w[density];
    return w;
  }

  template <class State>
  [[nodiscard]] auto gas_pressure(const State& w) const {
    return HasEnergy ? w[pressure] : gamma * w[pressure];
  }

  template <class State>
  [[nodiscard]] auto total_pressure(const State& w) const {
    return gas_pressure(w) + 0.5 * dot(w, magnetic, magnetic);
  }

  /// The square of the fast speed across the field, where it is largest.
  template <class State>
  [[nodiscard]] auto fastest_square(const State& w) const {
    return (gamma * w[pressure] + dot(w, magnetic, magnetic)) * (1.0 / w[density]);
  }

  template <class State>
  [[nodiscard]] auto fast_speed(const State& w, int axis) const {
    const auto specific_volume = 1.0 / w[density];
    const auto half = 0.5 * fastest_square(w);
    const auto alfven_square = w[magnetic + axis] * w[magnetic + axis] * specific_volume;
    return sqrt(half +
                sqrt(abs(half * half - gamma * w[pressure] * specific_volume * alfven_square)));
  }

  /// The square of c. Cleaning waves that the flow outran would resonate with its own, and grow.
  /// Without any field there is nothing to clean, and the steps stay those of a plain gas.
  template <class State>
  [[nodiscard]] auto cleaning_square(const State& w) const {
    typename State::value_type square(0.0);
    for (int i = 0; i < Dim; ++i)
      square = fma(w[momentum + i] - drift[i], w[momentum + i] - drift[i], square);
    const auto flow = min(2.0 * square, 1e30 * dot(w, magnetic, magnetic) * (1.0 / w[density]));
    return max(fastest_square(w), flow);
  }

  template <class State>
  [[nodiscard]] State flux(const State& q, int axis) const {
    const State w = to_primitive(q);
    const auto velocity = w[momentum + axis];
    const auto field = w[magnetic + axis];
    const auto psi = cleaning_square(w) * q[cleaning];
    State f;
    f[density] = q[momentum + axis];
    for (int i = 0; i < 3; ++i) {
      f[momentum + i] = fma(velocity, q[momentum + i], -field * w[magnetic + i]);
      f[magnetic + i] = i == axis
                            ? psi + drift[i] * field
                            : fma(velocity, w[magnetic + i], field * (drift[i] - w[momentum + i]));
    }
    f[momentum + axis] += total_pressure(w);
    if constexpr (HasEnergy)
      f[energy] =
          velocity * (q[energy] + total_pressure(w)) + field * (psi - dot(w, momentum, magnetic));
    f[cleaning] = field + drift[axis] * q[cleaning];
    return f;
  }

  /// Without the terms that the axes sum to div B, or that have phi itself as a factor.
  template <class State>
  [[nodiscard]] State primitive_form(const State& w, const State& slope, int axis) const {
    const int normal = momentum + axis;
    const auto field = w[magnetic + axis];
    const auto specific_volume = 1.0 / w[density];
    State term;
    for (int v = 0; v < cleaning; ++v) term[v] = w[normal] * slope[v];
    term[density] += w[density] * slope[normal];
    if constexpr (HasEnergy) term[energy] += gamma * w[energy] * slope[normal];
    auto push = gas_pressure(slope);
    for (const int i : {(axis + 1) % 3, (axis + 2) % 3}) {
      push += w[magnetic + i] * slope[magnetic + i];
      term[momentum + i] -= field * specific_volume * slope[magnetic + i];
      term[magnetic + i] += w[magnetic + i] * slope[normal] - field * slope[momentum + i];
    }
    term[normal] += specific_volume * push;
    term[magnetic + axis] += cleaning_square(w) * slope[cleaning];
    term[cleaning] = slope[magnetic + axis] + drift[axis] * slope[cleaning];
    return term;
  }

  template <class State>
  [[nodiscard]] auto wave_speed(const State& q, int axis) const {
    const State w = to_primitive(q);
    return max(abs(w[momentum + axis]) + fast_speed(w, axis),
               abs(drift[axis]) + sqrt(cleaning_square(w)));
  }

  template <class State>
  [[nodiscard]] auto least_positive(const State& q) const {
    const State w = to_primitive(q);
    return min(w[density], w[pressure]);
  }

  /// The pressure must outlast the round-off of the energy.
  template <class State>
  [[nodiscard]] auto are_physical(const State& q, const State& w) const {
    return w[density] > 0.0 && w[pressure] > 1e-14 * abs(q[pressure]);
  }

  /// HLLD, written as HLL plus what the inner waves give back. In that form it can take fluxes that
  /// are means over time. It keeps the share `shear` of the jumps along the face, and more as far
  /// as the Alfven waves damp those anyway: all of them, once these waves span a quarter of the
  /// fan.
  template <class State>
  [[nodiscard]] State sharp_flux(const State& left, const State& f_left, const State& right,
                                 const State& f_right, int axis, double shear) const {
    using Real = typename State::value_type;
    const int normal = magnetic + axis;
    std::array w{to_primitive(left), to_primitive(right)};
    const Real field = w[0][normal] = w[1][normal] = 0.5 * (left[normal] + right[normal]);
    const std::conditional_t<HasEnergy, Fan<Mhd, State>, IsothermalFan<Mhd, State>> fan(*this, w,
                                                                                        axis);

    const Real back = max(-fan.outer[0], Real(0.0));
    const Real forth = max(fan.outer[1], Real(0.0));
    const Real per_fan = 1.0 / (back + forth);
    const auto returned = [&](Real speed) {
      return per_fan * min(back * (forth - speed), forth * (speed + back));
    };
    Real kept(shear);
    if (shear < 1) {
      const Real span = (fan.alfven[1] - fan.alfven[0]) / (fan.outer[1] - fan.outer[0]);
      kept = min(kept + 4.0 * span, Real(1.0));
    }
    const std::array of_wave{kept * returned(fan.alfven[0]), kept * returned(fan.contact),
                             kept * returned(fan.alfven[1])};
    State f;
    for (int v = 0; v < cleaning; ++v) {
      f[v] =
          per_fan * (forth * f_left[v] + back * f_right[v] - back * forth * (right[v] - left[v]));
      for (int k = 0; k < 3; ++k)
        f[v] = fma(of_wave[k], fan.states[k + 1][v] - fan.states[k][v], f[v]);
    }
    if constexpr (HasEnergy) {
      if (shear < 1) {
        const State jump = fan.jump_without_shear();
        for (int v = 0; v <= energy; ++v) f[v] += (1.0 - kept) * returned(fan.contact) * jump[v];
      }
    }

    // The cleaning waves run both ways, whatever the flow. They take their magnetic energy along.
    const Real speed = abs(drift[axis]) + sqrt(max(cleaning_square(w[0]), cleaning_square(w[1])));
    const auto upwind = [&](int v) {
      return 0.5 * (f_left[v] + f_right[v] - speed * (right[v] - left[v]));
    };
    if constexpr (HasEnergy) f[energy] += field * (upwind(normal) - f[normal]);
    f[normal] = upwind(normal);
    f[cleaning] = upwind(cleaning);
    return f;
  }

  /// The Alfven waves do a part of it.
  template <class State>
  [[nodiscard]] State face_damping(const State& left, const State& right,
                                   int axis) const requires HasEnergy {
    const std::array w{to_primitive(left), to_primitive(right)};
    const auto speed =
        sqrt(gamma * min(w[0][energy] / w[0][density], w[1][energy] / w[1][density]));
    const auto of_field = sqrt(min(w[0][density], w[1][density])) * 0.5 *
                          abs(left[magnetic + axis] + right[magnetic + axis]);
    const std::array pressures{total_pressure(w[0]) - w[0][energy],
                               total_pressure(w[1]) - w[1][energy]};
    const auto of_gas = gamma * (w[0][energy] + w[1][energy]);
    return damping_of_slow_waves<energy>(
        w[0], w[1], axis, speed,
        {pressures[1] - pressures[0], of_gas / (of_gas + 2.0 * (pressures[0] + pressures[1])),
         of_field});
  }

  /// A weak field is measured by its largest size anywhere, so that it is limited too.
  template <class State>
  [[nodiscard]] State scale(State near, const State& anywhere) const {
    const auto stress = HasEnergy ? near[pressure] : total_pressure(near);
    std::fill_n(near.begin() + momentum, 3, sqrt(near[density]) * sqrt(stress));
    std::fill_n(near.begin() + magnetic, 3, sqrt(min(stress, dot(anywhere, magnetic, magnetic))));
    return near;
  }

  template <class State>
  [[nodiscard]] State wall(State q, int axis) const {
    for (const int v : {momentum + axis, cleaning}) q[v] = -q[v];
    return q;
  }

  /// A rigid conductor. The whole velocity turns round, so field lines that enter the wall are
  /// tied to it. Where none do, the sharp flux lets the gas slip.
  template <class State>
  [[nodiscard]] State wall_in_flux(State q, int /*axis*/) const {
    for (const int v : {momentum, momentum + 1, momentum + 2, cleaning}) q[v] = -q[v];
    return q;
  }

  /// The mean, but the field across the side is the face's own, or the difference would enter as a
  /// divergence. Errors in that leave freely, as phi is 0 on the side.
  template <class State>
  [[nodiscard]] State outflow(const State& face, const State& mean, int axis,
                              double /*outward*/) const {
    State w = to_primitive(mean);
    w[magnetic + axis] = face[magnetic + axis];
    w[cleaning] = -face[cleaning];
    return from_primitive(w);
  }

  using Gravity<Dim, energy>::resting_slope;

  /// A field across the axis takes as much of the weight as its `seen` slope can hold.
  template <class State>
  [[nodiscard]] State resting_slope(const State& w, int axis, const State& seen) const {
    using Real = typename State::value_type;
    State slope = resting_slope(w, axis);
    const int a = magnetic + (axis + 1) % 3;
    const int b = magnetic + (axis + 2) % 3;
    const Real held = minmod(w[a] * seen[a] + w[b] * seen[b], gas_pressure(slope));
    const Real per_field = held / (w[a] * w[a] + w[b] * w[b] + 1e-300);
    slope[pressure] -= HasEnergy ? held : held / gamma;
    for (const int v : {a, b}) slope[v] = per_field * w[v];
    return slope;
  }

  double gamma;  ///< Times the primitive `pressure`, it gives the stiffness of the gas.
  std::array<double, 3> drift{};
};

}  // namespace tacet
