// The predictor of MUSCL-Hancock, for one vector of subcells.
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

template <class P, class Chunk>
void hancock_chunk(const P& pde, const HancockStep& step, Chunk chunk) {
  using Vectors = typename P::Vectors;
  constexpr int sides = 2 * P::dimension;
  const Vectors w = load_fields<P>(chunk, step.primitive);
  const Vectors q = pde.from_primitive(w);
  std::array<Vectors, sides> face;
  Vectors change = pde.source(q);
  for (int v = 0; v < P::variables; ++v) change[v] *= step.dt;

  simd::unrolled<P::dimension>([&](auto axis) {
    Vectors lower = load_fields<P>(chunk, step.primitive + -step.neighbour[axis]);
    Vectors upper = load_fields<P>(chunk, step.primitive + step.neighbour[axis]);
    for (int f = 0; f < P::fields; ++f) {
      const simd::Real slope = limited_slope(w[f] - lower[f], upper[f] - w[f], step.steepness);
      lower[f] = w[f] - 0.5 * slope;
      upper[f] = w[f] + 0.5 * slope;
    }
    lower = face[2 * axis] = pde.from_primitive(lower);
    upper = face[2 * axis + 1] = pde.from_primitive(upper);
    Vectors across;
    for (int f = 0; f < P::fields; ++f) across[f] = upper[f] - lower[f];
    const Vectors f_lower = pde.flux(lower, axis);
    const Vectors f_upper = pde.flux(upper, axis);
    const Vectors product = pde.product(q, across, axis);
    for (int v = 0; v < P::variables; ++v) {
      change[v] -= step.dt_over_width[axis] * (f_upper[v] - f_lower[v] + product[v]);
    }
  });

  auto second_order = simd::Real(step.steepness) > simd::Real(0.0);
  for (Vectors& state : face) {
    for (int v = 0; v < P::variables; ++v) state[v] += 0.5 * change[v];
    second_order = second_order && pde.physical(state);
  }
  for (int side = 0; side < sides; ++side) {
    for (int f = 0; f < P::fields; ++f) face[side][f] = select(second_order, face[side][f], q[f]);
    store_fields<P::fields>(chunk, face[side], step.faces[side]);
  }

  if constexpr (P::has_source || P::has_product) {
    if (step.change.data == nullptr) return;
    Vectors midway = q;
    for (int v = 0; v < P::variables; ++v) {
      midway[v] = select(second_order, q[v] + 0.5 * change[v], q[v]);
    }
    Vectors inside = pde.source(midway);
    for (int v = 0; v < P::variables; ++v) inside[v] *= step.dt;
    simd::unrolled<P::dimension>([&](auto axis) {
      Vectors across;
      for (int f = 0; f < P::fields; ++f) across[f] = face[2 * axis + 1][f] - face[2 * axis][f];
      const Vectors product = pde.product(midway, across, axis);
      for (int v = 0; v < P::variables; ++v) inside[v] -= step.dt_over_width[axis] * product[v];
    });
    store_fields<P::variables>(chunk, inside, step.change);
  }
}

}  // namespace tacet
