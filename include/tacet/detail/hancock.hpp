// The predictor of MUSCL-Hancock, for one vector of subcells.
//
// Slopes across a face come from the cell's own subcells, on its faces and inside it alike. So no
// cell needs its diagonal neighbours, and a flow that does not vary along an axis stays so.
#pragma once

#include "tacet/detail/pde.hpp"
#include "tacet/detail/slopes.hpp"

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

/// How the primitives vary across a subcell along an axis: from `down` times the slope below their
/// mean to `up` times above it.
template <class P>
struct Profile {
  using Vectors = typename P::Vectors;
  using Ends = std::array<Vectors, 2>;

  [[nodiscard]] Ends ends(const P& pde, const Vectors& w) const {
    Ends result;
    for (int f = 0; f < P::fields; ++f) {
      result[0][f] = w[f] - down * slope[f];
      result[1][f] = w[f] + up * slope[f];
    }
    return {pde.from_primitive(result[0]), pde.from_primitive(result[1])};
  }

  static Vectors product(const P& pde, const Vectors& q, const Ends& ends, int axis) {
    Vectors across;
    for (int f = 0; f < P::fields; ++f) across[f] = ends[1][f] - ends[0][f];
    return pde.product(q, across, axis);
  }

  /// Takes what flows out between the ends from a rate.
  void drain(const P& pde, const Vectors& w, int axis, simd::Real inverse_length,
             Vectors& rate) const {
    const Ends now = ends(pde, w);
    const Vectors f_lower = pde.flux(now[0], axis);
    const Vectors f_upper = pde.flux(now[1], axis);
    const Vectors term = product(pde, pde.from_primitive(w), now, axis);
    for (int v = 0; v < P::variables; ++v)
      rate[v] -= inverse_length * (f_upper[v] - f_lower[v] + term[v]);
  }

  Vectors slope;
  simd::Real down{};
  simd::Real up{};
};

/// A subcell half a step later. Whatever is not physical gives way to its state without any flux.
template <class P>
class HalfStep {
  using Vectors = typename P::Vectors;

 public:
  HalfStep(const P& pde, const Vectors& w, const Vectors& rate, double dt)
      : mean_(pde.after(0.5 * dt, pde.from_primitive(w), rate)),
        primitive_(pde.to_primitive(mean_)),
        safe_(pde.after(0.5 * dt, pde.from_primitive(w), P::template zero<Vectors>())) {}

  [[nodiscard]] Vectors mean(const P& pde) const { return kept(pde.physical(mean_), mean_); }

  [[nodiscard]] typename Profile<P>::Ends ends(const P& pde, const Profile<P>& profile) const {
    const auto [lower, upper] = profile.ends(pde, primitive_);
    const auto physical = pde.physical(lower) && pde.physical(upper);
    return {kept(physical, lower), kept(physical, upper)};
  }

 private:
  [[nodiscard]] Vectors kept(simd::Real::batch_bool_type physical, Vectors q) const {
    for (int f = 0; f < P::fields; ++f) q[f] = select(physical, q[f], safe_[f]);
    return q;
  }

  Vectors mean_;
  Vectors primitive_;
  Vectors safe_;
};

/// From the grid's own subcells. The first and last take the slope of the next one in, and follow
/// it only inwards, where it cannot overshoot.
template <class P, class Chunk>
Profile<P> profile_within(const P& pde, const SubcellGrid& grid, int axis, Chunk chunk,
                          const typename P::Vectors& w, typename P::Vectors& rate) {
  using simd::Real;
  const auto first = chunk.load(grid.end[axis]) < Real(0.0);
  const auto last = chunk.load(grid.end[axis]) > Real(0.0);
  Differences<P> changes;
  for (int f = 0; f < P::fields; ++f) {
    const auto at = [&](int i) { return chunk.load(grid.primitive[f] + i * grid.neighbour[axis]); };
    changes.below[f] = select(first, at(2) - at(1), w[f] - at(-1));
    changes.above[f] = select(last, at(-1) - at(-2), at(1) - w[f]);
  }
  const Profile<P> profile{changes.slope(pde, w, axis, grid.inverse_width[axis], grid.steepness),
                           select(first, Real(0.0), Real(0.5)), select(last, Real(0.0), Real(0.5))};
  const Real inverse_width(grid.inverse_width[axis]);
  profile.drain(pde, w, axis, select(first || last, 2.0 * inverse_width, inverse_width), rate);
  return profile;
}

/// Along an axis, the first and last subcell get their final states from `hancock_edge_chunk`.
/// Both return the shock sensor.
template <class P, class Chunk>
simd::Real hancock_chunk(const P& pde, const HancockStep& step, Chunk chunk) {
  using Vectors = typename P::Vectors;
  const SubcellGrid& grid = step.grid;
  const Vectors w = load_fields<P>(chunk, grid.primitive);
  auto rate = P::template zero<Vectors>();
  std::array<Profile<P>, P::dimension> along;
  simd::unrolled<P::dimension>(
      [&](auto axis) { along[axis] = profile_within(pde, grid, axis, chunk, w, rate); });

  const HalfStep<P> half(pde, w, rate, step.dt);
  auto change = P::template zero<Vectors>();
  simd::unrolled<P::dimension>([&](auto axis) {
    const auto ends = half.ends(pde, along[axis]);
    for (const int end : {0, 1})
      store_fields<P::fields>(chunk, ends[end], step.faces[2 * axis + end]);
    if constexpr (P::has_product) {
      const simd::Real factor = grid.inverse_width[axis] * (1.0 - abs(chunk.load(grid.end[axis])));
      const Vectors product = Profile<P>::product(pde, half.mean(pde), ends, axis);
      for (int v = 0; v < P::variables; ++v) change[v] -= step.dt * factor * product[v];
    }
  });
  if constexpr (P::has_product) store_fields<P::variables>(chunk, change, step.change);
  return P::shock_sensor(w);
}

template <class P, class Chunk>
void drift_chunk(const P& pde, const SubcellGrid& layer, Fields result, Chunk chunk) {
  const typename P::Vectors w = load_fields<P>(chunk, layer.primitive);
  auto rate = P::template zero<typename P::Vectors>();
  simd::unrolled<P::dimension>([&](auto axis) {
    if (layer.neighbour[axis] != 0) profile_within(pde, layer, axis, chunk, w, rate);
  });
  store_fields<P::variables>(chunk, rate, result);
}

template <class P, class Chunk>
simd::Real hancock_edge_chunk(const P& pde, const HancockEdge& step, int axis, Chunk chunk) {
  using Vectors = typename P::Vectors;
  const bool upper = is_upper(step.side);
  const Vectors w = pde.to_primitive(load_fields<P>(chunk, step.edge));
  const Vectors lower_w = pde.to_primitive(load_fields<P>(chunk, upper ? step.inner : step.beyond));
  const Vectors upper_w = pde.to_primitive(load_fields<P>(chunk, upper ? step.beyond : step.inner));
  const std::array nearness{upper ? 1 : step.nearness, upper ? step.nearness : 1};
  Differences<P> changes;
  for (int f = 0; f < P::fields; ++f) {
    changes.below[f] = nearness[0] * (w[f] - lower_w[f]);
    changes.above[f] = nearness[1] * (upper_w[f] - w[f]);
  }
  // The state on the face never passes the one beyond.
  const Profile<P> profile{changes.slope(pde, w, axis, step.inverse_width, step.steepness,
                                         {2 / nearness[0], 2 / nearness[1]}),
                           simd::Real(0.5), simd::Real(0.5)};
  Vectors rate = load_fields<P, P::variables>(chunk, step.drift);
  profile.drain(pde, w, axis, simd::Real(step.inverse_width), rate);

  const HalfStep<P> half(pde, w, rate, step.dt);
  const auto ends = half.ends(pde, profile);
  store_fields<P::fields>(chunk, ends[0], upper ? step.inward : step.outward);
  store_fields<P::fields>(chunk, ends[1], upper ? step.outward : step.inward);
  if constexpr (P::has_product) {
    store_fields<P::variables>(chunk, Profile<P>::product(pde, half.mean(pde), ends, axis),
                               step.product);
  }
  return P::shock_sensor(w);
}

}  // namespace tacet
