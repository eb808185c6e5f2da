#pragma once

#include "io/case/state_formulas.hpp"
#include "physics/fluid.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

/// The formulas of [rates]. Their results, and all else here, are side by side for each vector.
struct RateFormulas {
  /// The most that a step may be of the time in which a rate changes, if a predictor is to follow
  /// it.
  static constexpr double most_stiffness = 0.2;

  [[nodiscard]] int size() const { return count(variables); }

  /// The same places and time with other states, whose primitives it writes.
  [[nodiscard]] Points with_states(Points points, const Lanes* conserved, Lanes* primitive) const;

  /// How large a variable is at a point, or a change of it that would matter.
  [[nodiscard]] simd::Real size_of(int variable, const Lanes* conserved,
                                   const Lanes* primitive) const;

  [[nodiscard]] simd::Real::batch_bool_type is_physical(const Lanes* primitive) const;

  /// The derivative of rate i by variable j is the entry i * size + j.
  void find_jacobian(const Points& points, const Lanes* rates, Lanes* jacobian) const;

  /// One entry for each vector: 1 where a step is too long for a predictor to follow the rates,
  /// else 0.
  void find_stiffness(const Points& points, const Lanes* rates, double dt, Lanes* is_stiff) const;

  /// Advances the points by the rates alone, in as many steps as each needs.
  void integrate(const Points& start, double dt, Lanes* later) const;

  const StateFormulas& formulas;
  std::vector<int> variables;  ///< That each formula adds to.
  const Physics& physics;
  Fluid fluid;
};

}  // namespace tacet
