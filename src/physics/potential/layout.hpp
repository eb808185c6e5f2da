// A gas in a potential has more fields than its variables.
//
// One is the atmosphere: the initial state, without its motion. It takes every way that the state
// takes, to faces, subcells and children, by the same operators. So the error that the method would
// make of it is known everywhere, and is taken out of the step wherever the gas is near that state.
// Only errors are: the force by which the atmosphere is truly out of balance stays.
#pragma once

#include "physics/fluid.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

struct PotentialLayout {
  using Real = simd::Real;

  /// For a gas with its tracers, and without these fields.
  PotentialLayout(const Physics& gas, const Fluid& of_gas)
      : fluid(of_gas),
        own(gas.first_passive()),
        atmosphere(gas.variables()),
        counts(atmosphere + own),
        imbalance(counts + 1),
        pull(imbalance + gas.dimension()),
        fields(pull + gas.dimension()) {}

  /// How much of the error is taken out: all within 5% of the atmosphere's density and energy or
  /// pressure, and none beyond 10%. `at(field)` gives a field, conserved or primitive.
  template <class At>
  [[nodiscard]] Real nearness(At at) const {
    const auto departure = [&](int v) { return abs(at(v) / at(atmosphere + v) - 1.0); };
    const Real share = 2.0 - 20.0 * max(departure(0), departure(fluid.pressure()));
    return select(share > Real(0.0), min(share, Real(1.0)), Real(0.0));
  }

  /// Of a cell or a face. Children that differ leave their parent something in between.
  [[nodiscard]] bool has_atmosphere(ConstFields values, int points) const {
    return std::all_of(values[counts], values[counts] + points,
                       [](double flag) { return std::abs(flag - 1) < 1e-6; });
  }

  /// The flux of the momentum along an axis, from the conserved variables `q(v)`.
  template <class At>
  [[nodiscard]] Real normal_stress(At q, int axis) const {
    const Real specific_volume = 1.0 / q(0);
    Real kinetic(0.0);
    Real magnetic(0.0);
    for (int i = Fluid::velocity; i < Fluid::velocity + fluid.velocities; ++i)
      kinetic += 0.5 * q(i) * q(i) * specific_volume;
    for (int b = fluid.field; b >= 0 && b < fluid.field + 3; ++b) magnetic += 0.5 * q(b) * q(b);
    const Real pressure = fluid.has_energy()
                              ? (fluid.gamma - 1) * (q(fluid.energy) - kinetic - magnetic)
                              : fluid.pressure_factor * q(0);
    const Real stress = pressure + magnetic +
                        q(Fluid::velocity + axis) * q(Fluid::velocity + axis) * specific_volume;
    return fluid.has_field() ? stress - q(fluid.field + axis) * q(fluid.field + axis) : stress;
  }

  /// On a face of finite volumes, this field holds the atmosphere's true normal stress there.
  [[nodiscard]] int stress_on_face() const { return imbalance; }

  Fluid fluid;
  int own;         ///< The variables of the gas itself.
  int atmosphere;  ///< The first of so many.
  int counts;      ///< 1 in a cell whose atmosphere is of use, and else 0.
  int imbalance;   ///< Its weight, less the slope of its stress, along each axis.
  int pull;        ///< Minus the gradient of the potential.
  int fields;
};

/// `gas` has the tracers, if there are any, and `bare` has none.
std::shared_ptr<const Physics> in_potential(std::shared_ptr<const Physics> gas,
                                            std::shared_ptr<const Physics> bare,
                                            const Fluid& fluid);

}  // namespace tacet
