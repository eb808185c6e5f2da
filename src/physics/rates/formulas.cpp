#include "physics/rates/formulas.hpp"

namespace tacet {

using simd::Real;

Points RateFormulas::with_states(Points points, const Lanes* conserved, Lanes* primitive) const {
  physics.to_primitive(conserved, points.vectors, points.fields, primitive);
  points.conserved = conserved;
  points.primitive = primitive;
  points.is_solution = {};
  return points;
}

Real RateFormulas::size_of(int variable, const Lanes* conserved, const Lanes* primitive) const {
  constexpr double least_fraction = 1e-9;
  const Real own = abs(simd::load(conserved[variable]));
  const Real density = simd::load(primitive[0]);
  const Real pressure = fluid.pressure_factor * simd::load(primitive[fluid.pressure()]);
  if (variable == 0) return own;
  if (variable == fluid.energy)
    return pressure * (1 / (fluid.gamma - 1)) + 1e-7 * own;  // above its round-off
  if (variable >= physics.first_passive()) return own + least_fraction * density;
  return own + sqrt(abs(variable <= fluid.velocities ? density * pressure : pressure));
}

Real::batch_bool_type RateFormulas::is_physical(const Lanes* primitive) const {
  return simd::load(primitive[0]) > Real(0.0) &&
         simd::load(primitive[fluid.pressure()]) > Real(0.0);
}

TACET_KERNEL void RateFormulas::find_jacobian(const Points& points, const Lanes* rates,
                                              Lanes* jacobian) const {
  constexpr double nudge = 1e-7;  // about the root of the round-off
  const int k = size();
  const int m = points.fields;
  const int vectors = points.vectors;
  if (!formulas.uses_state()) {
    std::fill_n(jacobian, vectors * k * k, Lanes{});
    return;
  }
  thread_local std::vector<Lanes> room;
  Lanes* conserved = at_least(room, vectors * (2 * m + k + 1));
  Lanes* primitive = conserved + vectors * m;
  Lanes* changed = primitive + vectors * m;
  Lanes* changes = changed + vectors * k;
  std::copy_n(points.conserved, vectors * m, conserved);
  for (int j = 0; j < k; ++j) {
    const int v = variables[j];
    for (int i = 0; i < vectors; ++i) {
      const Real change = nudge * size_of(v, points.conserved + i * m, points.primitive + i * m);
      simd::store(change, changes[i]);
      simd::store(simd::load(conserved[i * m + v]) + change, conserved[i * m + v]);
    }
    formulas(with_states(points, conserved, primitive), changed);
    for (int i = 0; i < vectors; ++i) {
      const Real per_change = 1.0 / simd::load(changes[i]);
      for (int at = i * k; at < (i + 1) * k; ++at)
        simd::store(per_change * (simd::load(changed[at]) - simd::load(rates[at])),
                    jacobian[at * k + j]);
      conserved[i * m + v] = points.conserved[i * m + v];
    }
  }
}

/// The products of the Jacobian's pairs bound its eigenvalues in any units. A steady loss is not
/// stiff by those, but the predictor must not take all that there is.
TACET_KERNEL void RateFormulas::find_stiffness(const Points& points, const Lanes* rates, double dt,
                                               Lanes* is_stiff) const {
  constexpr double most_loss = 0.5;
  const int k = size();
  thread_local std::vector<Lanes> room;
  Lanes* jacobian = at_least(room, points.vectors * k * k);
  find_jacobian(points, rates, jacobian);
  for (int i = 0; i < points.vectors; ++i, jacobian += k * k, rates += k) {
    const Lanes* w = points.primitive + i * points.fields;
    Real squares(0.0);
    Real of_density(0.0);
    Real of_heat(0.0);
    for (int a = 0; a < k; ++a) {
      for (int b = 0; b < k; ++b)
        squares += abs(simd::load(jacobian[a * k + b]) * simd::load(jacobian[b * k + a]));
      const int v = variables[a];
      const Real rate = simd::load(rates[a]);
      if (v == 0) {
        of_density = rate;
      } else if (v < physics.first_passive() && fluid.has_energy()) {
        of_heat += v == fluid.energy ? rate : -rate * simd::load(w[v]);
      }
    }
    const auto is_gentle =
        squares * (dt * dt) <= Real(most_stiffness * most_stiffness) &&
        -dt * of_density <= most_loss * simd::load(w[0]) &&
        -dt * (fluid.gamma - 1) * of_heat <= most_loss * simd::load(w[fluid.pressure()]);
    simd::store(select(is_gentle, Real(0.0), Real(1.0)), is_stiff[i]);
  }
}

}  // namespace tacet
