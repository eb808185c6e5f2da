// The predictor of MUSCL-Hancock, for one vector of subcells.
//
// Slopes across a face come from the cell's own subcells, on its faces and inside it alike. So no
// cell needs its diagonal neighbours, and a flow that does not vary along an axis stays so.
#pragma once

#include "kernels/pde.hpp"
#include "kernels/physics.hpp"

namespace tacet {

template <class P, int Number = P::fields, class Chunk>
typename P::Vectors load_fields(Chunk chunk, ConstFields array) {
  typename P::Vectors q;
  simd::unrolled<P::fields>(
      [&](auto f) { q[f] = f < Number ? chunk.load(array[f]) : simd::Real(0.0); });
  return q;
}

template <int Number, class Chunk, class Vectors>
void store_fields(Chunk chunk, const Vectors& q, Fields array) {
  simd::unrolled<Number>([&](auto f) { chunk.store(q[f], array[f]); });
}

/// The generalised minmod slope: central, but at most `steepness` times either one-sided slope.
inline simd::Real limited_slope(simd::Real below, simd::Real above, double steepness) {
  const simd::Real central = 0.5 * (below + above);
  const simd::Real zero(0.0);
  return max(zero, min(central, steepness * min(below, above))) +
         min(zero, max(central, steepness * max(below, above)));
}

/// A subcell's states at its two ends along an axis.
template <class P>
struct Profile {
  using Vectors = typename P::Vectors;

  Profile() = default;
  Profile(const P& pde, const Vectors& w, const Vectors& slope, simd::Real down, simd::Real up) {
    for (int f = 0; f < P::fields; ++f) {
      lower[f] = w[f] - down * slope[f];
      upper[f] = w[f] + up * slope[f];
    }
    lower = pde.from_primitive(lower);
    upper = pde.from_primitive(upper);
  }

  [[nodiscard]] Vectors product(const P& pde, const Vectors& q, int axis) const {
    Vectors across;
    for (int f = 0; f < P::fields; ++f) across[f] = upper[f] - lower[f];
    return pde.product(q, across, axis);
  }

  /// Takes what flows out between the ends from a rate.
  void drain(const P& pde, const Vectors& q, int axis, simd::Real inverse_length,
             Vectors& rate) const {
    const Vectors f_lower = pde.flux(lower, axis);
    const Vectors f_upper = pde.flux(upper, axis);
    const Vectors term = product(pde, q, axis);
    for (int v = 0; v < P::variables; ++v)
      rate[v] -= inverse_length * (f_upper[v] - f_lower[v] + term[v]);
  }

  /// Goes on by half a step. Where that is not physical, both ends take the mean `q`.
  void advance(const P& pde, const Vectors& q, const Vectors& rate, double dt, double steepness) {
    for (int v = 0; v < P::variables; ++v) {
      lower[v] += 0.5 * dt * rate[v];
      upper[v] += 0.5 * dt * rate[v];
    }
    const auto second_order =
        simd::Real(steepness) > simd::Real(0.0) && pde.physical(lower) && pde.physical(upper);
    for (int f = 0; f < P::fields; ++f) {
      lower[f] = select(second_order, lower[f], q[f]);
      upper[f] = select(second_order, upper[f], q[f]);
    }
  }

  Vectors lower;
  Vectors upper;
};

/// From the grid's own subcells. The first and last take the slope of the next one in, and follow
/// it only inwards, where it cannot overshoot.
template <class P, class Chunk>
Profile<P> profile_within(const P& pde, const SubcellGrid& grid, int axis, Chunk chunk,
                          const typename P::Vectors& w, const typename P::Vectors& q,
                          typename P::Vectors& rate) {
  using simd::Real;
  const auto first = chunk.load(grid.end[axis]) < Real(0.0);
  const auto last = chunk.load(grid.end[axis]) > Real(0.0);
  typename P::Vectors slope;
  for (int f = 0; f < P::fields; ++f) {
    const auto at = [&](int i) { return chunk.load(grid.primitive[f] + i * grid.neighbour[axis]); };
    slope[f] = limited_slope(select(first, at(2) - at(1), w[f] - at(-1)),
                             select(last, at(-1) - at(-2), at(1) - w[f]), grid.steepness);
  }
  const Profile<P> profile(pde, w, slope, select(first, Real(0.0), Real(0.5)),
                           select(last, Real(0.0), Real(0.5)));
  const Real inverse_width(grid.inverse_width[axis]);
  profile.drain(pde, q, axis, select(first || last, 2.0 * inverse_width, inverse_width), rate);
  return profile;
}

template <class P>
typename P::Vectors midway(const P& pde, const typename P::Vectors& q,
                           const typename P::Vectors& rate, double dt, double steepness) {
  typename P::Vectors later = q;
  for (int v = 0; v < P::variables; ++v) later[v] += 0.5 * dt * rate[v];
  const auto second_order = simd::Real(steepness) > simd::Real(0.0) && pde.physical(later);
  for (int v = 0; v < P::variables; ++v) later[v] = select(second_order, later[v], q[v]);
  return later;
}

/// Along an axis, the first and last subcell get their final states from `hancock_edge_chunk`.
/// Both return the shock sensor.
template <class P, class Chunk>
simd::Real hancock_chunk(const P& pde, const HancockStep& step, Chunk chunk) {
  using Vectors = typename P::Vectors;
  const SubcellGrid& grid = step.grid;
  const Vectors w = load_fields<P>(chunk, grid.primitive);
  const Vectors q = pde.from_primitive(w);
  Vectors rate = pde.source(q);
  std::array<Profile<P>, P::dimension> along;
  simd::unrolled<P::dimension>(
      [&](auto axis) { along[axis] = profile_within(pde, grid, axis, chunk, w, q, rate); });
  for (int axis = 0; axis < P::dimension; ++axis) {
    along[axis].advance(pde, q, rate, step.dt, grid.steepness);
    store_fields<P::fields>(chunk, along[axis].lower, step.faces[2 * axis]);
    store_fields<P::fields>(chunk, along[axis].upper, step.faces[2 * axis + 1]);
  }

  if constexpr (P::has_source || P::has_product) {
    if (step.change.data == nullptr) return P::shock_sensor(w);
    const Vectors middle = midway(pde, q, rate, step.dt, grid.steepness);
    Vectors inside = pde.source(middle);
    simd::unrolled<P::dimension>([&](auto axis) {
      const simd::Real factor = grid.inverse_width[axis] * (1.0 - abs(chunk.load(grid.end[axis])));
      const Vectors product = along[axis].product(pde, middle, axis);
      for (int v = 0; v < P::variables; ++v) inside[v] -= factor * product[v];
    });
    for (int v = 0; v < P::variables; ++v) inside[v] *= step.dt;
    store_fields<P::variables>(chunk, inside, step.change);
  }
  return P::shock_sensor(w);
}

template <class P, class Chunk>
void drift_chunk(const P& pde, const SubcellGrid& layer, Fields result, Chunk chunk) {
  const typename P::Vectors w = load_fields<P>(chunk, layer.primitive);
  const typename P::Vectors q = pde.from_primitive(w);
  typename P::Vectors rate = pde.source(q);
  simd::unrolled<P::dimension>([&](auto axis) {
    if (layer.neighbour[axis] != 0) profile_within(pde, layer, axis, chunk, w, q, rate);
  });
  store_fields<P::variables>(chunk, rate, result);
}

template <class P, class Chunk>
simd::Real hancock_edge_chunk(const P& pde, const HancockEdge& step, int axis, Chunk chunk) {
  using Vectors = typename P::Vectors;
  const bool upper = is_upper(step.side);
  const Vectors w = pde.to_primitive(load_fields<P>(chunk, step.edge));
  const Vectors q = pde.from_primitive(w);
  const Vectors inner = pde.to_primitive(load_fields<P>(chunk, step.inner));
  const Vectors beyond = pde.to_primitive(load_fields<P>(chunk, step.beyond));
  Vectors slope;
  for (int f = 0; f < P::fields; ++f) {
    const simd::Real jump = beyond[f] - w[f];
    const simd::Real outwards =
        limited_slope(w[f] - inner[f], step.nearness * jump, step.steepness);
    const simd::Real most = 2.0 * abs(jump);  // the face's state never passes the one beyond
    slope[f] = (upper ? 1.0 : -1.0) * max(-most, min(most, outwards));
  }

  Profile<P> profile(pde, w, slope, simd::Real(0.5), simd::Real(0.5));
  Vectors rate = load_fields<P, P::variables>(chunk, step.drift);
  profile.drain(pde, q, axis, simd::Real(step.inverse_width), rate);
  profile.advance(pde, q, rate, step.dt, step.steepness);
  store_fields<P::fields>(chunk, profile.lower, upper ? step.inward : step.outward);
  store_fields<P::fields>(chunk, profile.upper, upper ? step.outward : step.inward);
  if constexpr (P::has_product) {
    const Vectors middle = midway(pde, q, rate, step.dt, step.steepness);
    store_fields<P::variables>(chunk, profile.product(pde, middle, axis), step.product);
  }
  return P::shock_sensor(w);
}

}  // namespace tacet
