// The waves between two states of a plasma, for the flux HLLD.
#pragma once

#include "tacet/equation.hpp"

namespace tacet {

/// The five waves of Miyoshi and Kusano (2005), and the conserved states between them.
template <class Mhd, class State>
struct Fan {
  static constexpr int density = Mhd::density;
  static constexpr int momentum = Mhd::momentum;
  static constexpr int energy = Mhd::energy;
  static constexpr int magnetic = Mhd::magnetic;

  using Real = typename State::value_type;

  /// From the primitives of both sides, with one normal field.
  Fan(const Mhd& mhd, const std::array<State, 2>& w, int axis) {
    const int normal = momentum + axis;
    const std::array fast{mhd.fast_speed(w[0], axis), mhd.fast_speed(w[1], axis)};
    outer = {min(w[0][normal] - fast[0], w[1][normal] - fast[1]),
             max(w[0][normal] + fast[0], w[1][normal] + fast[1])};
    swept = {w[0][density] * (w[0][normal] - outer[0]), w[1][density] * (outer[1] - w[1][normal])};
    const std::array pressure{mhd.total_pressure(w[0]), mhd.total_pressure(w[1])};
    const Real share = 1.0 / (swept[0] + swept[1]);
    contact =
        share * (swept[0] * w[0][normal] + swept[1] * w[1][normal] + (pressure[0] - pressure[1]));
    inner_pressure = share * (swept[1] * pressure[0] + swept[0] * pressure[1] +
                              swept[0] * swept[1] * (w[0][normal] - w[1][normal]));
    const std::array behind{behind_fast_wave(mhd, w[0], 0, axis),
                            behind_fast_wave(mhd, w[1], 1, axis)};
    add_alfven_waves(behind, axis);
  }

  /// With the velocity in place of the momentum, but the total energy.
  [[nodiscard]] State behind_fast_wave(const Mhd& mhd, const State& w, int side, int axis) const {
    const Real field = w[magnetic + axis];
    const Real ahead = outer[side] - w[momentum + axis];
    const Real per_gap = 1.0 / (outer[side] - contact);
    // This vanishes where the fast wave meets the Alfven wave. Damping its inverse there keeps
    // the states finite, and the flux stays consistent.
    const Real excess = w[density] * ahead * (outer[side] - contact) - field * field;
    const Real small = 1e-8 * mhd.total_pressure(w) +
                       field * field * abs(per_gap * (contact - w[momentum + axis]));
    const Real turn = (contact - w[momentum + axis]) * (excess / (excess * excess + small * small));
    State star = w;
    star[density] = w[density] * ahead * per_gap;
    star[momentum + axis] = contact;
    for (const int i : {(axis + 1) % 3, (axis + 2) % 3}) {
      star[momentum + i] -= turn * field * w[magnetic + i];
      star[magnetic + i] += turn * w[density] * ahead * w[magnetic + i];
    }
    star[energy] =
        per_gap * (ahead * mhd.from_primitive(w)[energy] -
                   mhd.total_pressure(w) * w[momentum + axis] + inner_pressure * contact +
                   field * (Mhd::dot(w, momentum, magnetic) - Mhd::dot(star, momentum, magnetic)));
    return star;
  }

  void add_alfven_waves(const std::array<State, 2>& star, int axis) {
    const Real field = star[0][magnetic + axis];
    const Real sign = field / max(abs(field), Real(1e-300));
    const std::array root{sqrt(star[0][density]), sqrt(star[1][density])};
    const Real share = 1.0 / (root[0] + root[1]);
    alfven = {max(outer[0], contact - abs(field) / root[0]),
              min(outer[1], contact + abs(field) / root[1])};
    State middle = star[0];
    for (const int i : {(axis + 1) % 3, (axis + 2) % 3}) {
      const int v = momentum + i;
      const int b = magnetic + i;
      middle[v] =
          share * (root[0] * star[0][v] + root[1] * star[1][v] + sign * (star[1][b] - star[0][b]));
      middle[b] = share * (root[0] * star[1][b] + root[1] * star[0][b] +
                           sign * root[0] * root[1] * (star[1][v] - star[0][v]));
    }
    states = {star[0], middle, middle, star[1]};
    for (const int side : {0, 1}) {
      states[1 + side][density] = star[side][density];
      states[1 + side][energy] =
          star[side][energy] +
          (side == 0 ? -sign : sign) * root[side] *
              (Mhd::dot(star[side], momentum, magnetic) - Mhd::dot(middle, momentum, magnetic));
    }
    for (State& state : states) {
      for (int i = momentum; i < energy; ++i) state[i] *= state[density];
    }
  }

  /// The jump across the contact, if the gas beside it mixes its field and its velocity.
  [[nodiscard]] State jump_without_shear() const {
    const Real share = 1.0 / (swept[0] + swept[1]);
    State jump;
    jump.fill(Real(0.0));
    jump[density] = states[3][density] - states[0][density];
    for (const int side : {0, 1}) {
      const State& q = states[3 * side];
      const Real specific_volume = 1.0 / q[density];
      const Real mass = share * swept[side] * jump[density] * specific_volume;
      const Real kinetic = 0.5 * Mhd::dot(q, momentum, momentum) * specific_volume;
      const Real heat = q[energy] - kinetic - 0.5 * Mhd::dot(q, magnetic, magnetic);
      for (int i = momentum; i < energy; ++i) jump[i] += mass * q[i];
      jump[energy] += mass * kinetic + (side == 0 ? -heat : heat);
    }
    return jump;
  }

  std::array<Real, 2> outer;
  std::array<Real, 2> alfven;
  std::array<Real, 2> swept;  ///< The mass that each outer wave takes in.
  Real contact;
  Real inner_pressure;
  std::array<State, 4> states;
};

/// The four waves of an isothermal plasma, after Mignone (2007). The density is the same between
/// them all, so its contact has no jump.
template <class Mhd, class State>
struct IsothermalFan {
  static constexpr int density = Mhd::density;
  static constexpr int momentum = Mhd::momentum;
  static constexpr int magnetic = Mhd::magnetic;
  using Real = typename State::value_type;

  IsothermalFan(const Mhd& mhd, const std::array<State, 2>& w, int axis) {
    const int normal = momentum + axis;
    const std::array fast{mhd.fast_speed(w[0], axis), mhd.fast_speed(w[1], axis)};
    outer = {min(w[0][normal] - fast[0], w[1][normal] - fast[1]),
             max(w[0][normal] + fast[0], w[1][normal] + fast[1])};
    const std::array swept{w[0][density] * (w[0][normal] - outer[0]),
                           w[1][density] * (outer[1] - w[1][normal])};
    const Real inner_density = (swept[0] + swept[1]) / (outer[1] - outer[0]);
    contact = (swept[0] * outer[1] + swept[1] * outer[0]) / (swept[0] + swept[1]);
    const Real field = w[0][magnetic + axis];
    const Real root = sqrt(inner_density);
    alfven = {max(outer[0], contact - abs(field) / root),
              min(outer[1], contact + abs(field) / root)};
    for (State& state : states) state.fill(Real(0.0));
    for (const int side : {0, 1}) {
      // As in `Fan`, the inverse is damped where the fast wave meets the Alfven wave.
      const Real ahead = outer[side] - w[side][normal];
      const Real gap = outer[side] - contact;
      const Real excess = inner_density * gap * gap - field * field;
      const Real small = 1e-8 * mhd.total_pressure(w[side]) +
                         field * field * abs((contact - w[side][normal]) / gap);
      const Real turn = (contact - w[side][normal]) * (excess / (excess * excess + small * small));
      for (const int i : {(axis + 1) % 3, (axis + 2) % 3}) {
        const Real along = w[side][magnetic + i];
        states[3 * side][momentum + i] =
            inner_density * (w[side][momentum + i] - turn * field * along);
        states[3 * side][magnetic + i] = along + turn * w[side][density] * ahead * along;
      }
    }
    const Real sign = field / max(abs(field), Real(1e-300));
    for (const int i : {(axis + 1) % 3, (axis + 2) % 3}) {
      const int m = momentum + i;
      const int b = magnetic + i;
      states[1][m] = states[2][m] =
          0.5 * (states[0][m] + states[3][m] + sign * root * (states[3][b] - states[0][b]));
      states[1][b] = states[2][b] =
          0.5 * (states[0][b] + states[3][b] + sign / root * (states[3][m] - states[0][m]));
    }
  }

  std::array<Real, 2> outer;
  std::array<Real, 2> alfven;
  Real contact;
  std::array<State, 4> states;  ///< Only what jumps between them.
};

}  // namespace tacet
