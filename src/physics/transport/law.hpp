// The fluxes of viscosity mu, heat conduction kappa and resistivity eta along the axis j:
//
//   of the momentum i:  -mu (d_j v_i + d_i v_j - 2/3 delta_ij div v),
//   of the field i:     -eta (d_j B_i - d_i B_j),
//   of the energy:      -kappa d_j T, plus v and B times their fluxes,   where T = p / rho.
#pragma once

#include "physics/fluid.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

/// Viscosity, conduction and resistivity.
using Coefficients = std::array<simd::Real, 3>;

/// What spreads is kept in slots: the velocities, the field if it does, and last T. The flux of
/// that slot is the energy's.
template <int Dim, int Velocities, bool Resists>
struct Law {
  using Real = simd::Real;
  static constexpr int dimension = Dim;
  static constexpr int velocities = Velocities;
  static constexpr int heat = Velocities + (Resists ? 3 : 0);
  static constexpr int slots = heat + 1;
  using Slots = std::array<Real, slots>;
  using Gradient = std::array<Slots, Dim>;

  /// `w(v)` gives a primitive.
  template <class Primitives>
  [[nodiscard]] Slots values(Primitives w) const {
    Slots result;
    simd::unrolled<heat>([&](auto s) { result[s] = w(variable(s)); });
    result[heat] = conducts ? w(fluid.energy) / w(0) : Real(0.0);
    return result;
  }

  /// That takes the flux of a slot, or -1.
  [[nodiscard]] int variable(int slot) const {
    return slot < Velocities ? Fluid::velocity + slot
           : slot < heat     ? fluid.field + slot - Velocities
                             : fluid.energy;
  }

  /// `curvature` is 1 / radius where x is one, and else 0.
  template <int Axis>
  [[nodiscard]] Slots flux(const Slots& w, const Gradient& slope, const Coefficients& of,
                           Real curvature) const {
    Slots f;
    const auto along = [&](int i, int first) {  // d_i of the component along the axis
      return i < Dim               ? slope[std::min(i, Dim - 1)][first + Axis]
             : Axis == 0 && i == 2 ? -curvature * w[first + i]
                                   : Real(0.0);
    };
    Real energy = -of[1] * slope[Axis][heat];
    simd::unrolled<Velocities>([&](auto i) {
      f[i] =
          -of[0] * (i == Axis ? 2.0 * slope[Axis][i] - (2.0 / 3) * divergence(w, slope, curvature)
                              : slope[Axis][i] + along(i, 0));
      energy = simd::fused(w[i], f[i], energy);
    });
    simd::unrolled<heat - Velocities>([&](auto i) {
      f[Velocities + i] = of[2] * (along(i, Velocities) - slope[Axis][Velocities + i]);
      energy = simd::fused(w[Velocities + i], f[Velocities + i], energy);
    });
    f[heat] = energy;
    return f;
  }

  /// The same between two points, for a slope of their difference.
  template <int Axis>
  [[nodiscard]] Slots flux_between(const Slots& lower, const Slots& upper,
                                   const Coefficients& of) const {
    Slots f;
    Real energy = of[1] * (lower[heat] - upper[heat]);
    simd::unrolled<heat>([&](auto s) {
      const Real factor = s == Axis                ? (4.0 / 3) * of[0]
                          : s < Velocities         ? of[0]
                          : s == Velocities + Axis ? Real(0.0)
                                                   : of[2];
      f[s] = factor * (lower[s] - upper[s]);
      energy = simd::fused(0.5 * (lower[s] + upper[s]), f[s], energy);
    });
    f[heat] = energy;
    return f;
  }

  /// The force that the stress round the axis adds along the radius.
  [[nodiscard]] Real hoop_force(const Slots& w, const Gradient& slope, const Coefficients& of,
                                Real curvature) const {
    return -power * curvature * of[0] *
           (2.0 * curvature * w[0] - (2.0 / 3) * divergence(w, slope, curvature));
  }

  [[nodiscard]] Real divergence(const Slots& w, const Gradient& slope, Real curvature) const {
    Real sum = power * curvature * w[0];
    simd::unrolled<Dim>([&](auto i) { sum += slope[i][i]; });
    return sum;
  }

  Fluid fluid;
  double power;  ///< Of the `Geometry`.
  bool conducts;
};

}  // namespace tacet
