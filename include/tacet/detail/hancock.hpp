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

  [[nodiscard]] Ends primitive_ends(const Vectors& w) const {
    Ends result;
    simd::unrolled<P::fields>([&](auto f) {
      result[0][f] = w[f] - down * slope[f];
      result[1][f] = w[f] + up * slope[f];
    });
    return result;
  }

  [[nodiscard]] Ends ends(const P& pde, const Vectors& w) const {
    const Ends primitive = primitive_ends(w);
    return {pde.from_primitive(primitive[0]), pde.from_primitive(primitive[1])};
  }

  static Vectors product(const P& pde, const Vectors& q, const Ends& ends, int axis) {
    Vectors across;
    simd::unrolled<P::fields>([&](auto f) { across[f] = ends[1][f] - ends[0][f]; });
    return pde.product(q, across, axis);
  }

  /// Takes what flows out between the ends from a rate. That is the rate of the primitives if the
  /// equation gives their form, which needs a third of the work.
  void drain(const P& pde, const Vectors& w, int axis, double inverse_width, Vectors& rate) const {
    if constexpr (P::has_primitive_form) {
      const Vectors term = pde.primitive_form(w, slope, axis);
      simd::unrolled<P::variables>([&](auto v) { rate[v] -= inverse_width * term[v]; });
    } else {
      const Ends now = ends(pde, w);
      const Vectors f_lower = pde.flux(now[0], axis);
      const Vectors f_upper = pde.flux(now[1], axis);
      const Vectors term = product(pde, pde.from_primitive(w), now, axis);
      const simd::Real inverse_length =
          select(down == up, simd::Real(inverse_width), simd::Real(2 * inverse_width));
      simd::unrolled<P::variables>(
          [&](auto v) { rate[v] -= inverse_length * (f_upper[v] - f_lower[v] + term[v]); });
    }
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
      : start_(w), later_(w), time_(0.5 * dt) {
    if constexpr (P::has_primitive_form) {
      if (pde.source_is_on()) later_ = pde.to_primitive(without_flux(pde));
      simd::unrolled<P::variables>([&](auto v) { later_[v] += time_ * rate[v]; });
    } else {
      later_ = pde.to_primitive(pde.after(time_, pde.from_primitive(w), rate));
    }
  }

  [[nodiscard]] Vectors mean(const P& pde) const {
    const Vectors q = pde.from_primitive(later_);
    return kept(pde, pde.physical(q, later_), q);
  }

  [[nodiscard]] typename Profile<P>::Ends ends(const P& pde, const Profile<P>& profile) const {
    const auto w = profile.primitive_ends(later_);
    const std::array q{pde.from_primitive(w[0]), pde.from_primitive(w[1])};
    const auto physical = pde.physical(q[0], w[0]) && pde.physical(q[1], w[1]);
    if (all(physical)) return q;
    return {kept(pde, physical, q[0]), kept(pde, physical, q[1])};
  }

 private:
  [[nodiscard]] Vectors without_flux(const P& pde) const {
    return pde.after(time_, pde.from_primitive(start_), P::template zero<Vectors>());
  }

  [[nodiscard]] Vectors kept(const P& pde, simd::Real::batch_bool_type physical, Vectors q) const {
    const Vectors safe = without_flux(pde);
    simd::unrolled<P::fields>([&](auto f) { q[f] = select(physical, q[f], safe[f]); });
    return q;
  }

  Vectors start_;  ///< Primitives,
  Vectors later_;  ///< and these too.
  double time_;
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
  simd::unrolled<P::fields>([&](auto f) {
    const auto at = [&](int i) { return chunk.load(grid.primitive[f] + i * grid.neighbour[axis]); };
    changes.below[f] = select(first, at(2) - at(1), w[f] - at(-1));
    changes.above[f] = select(last, at(-1) - at(-2), at(1) - w[f]);
  });
  const Profile<P> profile{changes.slope(pde, w, axis, grid.inverse_width[axis], grid.steepness),
                           select(first, Real(0.0), Real(0.5)), select(last, Real(0.0), Real(0.5))};
  profile.drain(pde, w, axis, grid.inverse_width[axis], rate);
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

  if (step.drift.data != nullptr)
    simd::unrolled<P::variables>([&](auto v) { rate[v] += chunk.load(step.drift[v]); });
  const HalfStep<P> half(pde, w, rate, step.dt);
  auto change = P::template zero<Vectors>();
  simd::unrolled<P::dimension>([&](auto axis) {
    const auto ends = half.ends(pde, along[axis]);
    store_fields<P::fields>(chunk, ends[0], step.faces[2 * axis]);
    store_fields<P::fields>(chunk, ends[1], step.faces[2 * axis + 1]);
    if constexpr (P::has_product) {
      const simd::Real factor = grid.inverse_width[axis] * (1.0 - abs(chunk.load(grid.end[axis])));
      const Vectors product = Profile<P>::product(pde, half.mean(pde), ends, axis);
      simd::unrolled<P::variables>([&](auto v) { change[v] -= step.dt * factor * product[v]; });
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
  simd::unrolled<P::fields>([&](auto f) {
    changes.below[f] = nearness[0] * (w[f] - lower_w[f]);
    changes.above[f] = nearness[1] * (upper_w[f] - w[f]);
  });
  // The state on the face never passes the one beyond.
  const Profile<P> profile{changes.slope(pde, w, axis, step.inverse_width, step.steepness,
                                         {2 / nearness[0], 2 / nearness[1]}),
                           simd::Real(0.5), simd::Real(0.5)};
  Vectors rate = load_fields<P, P::variables>(chunk, step.drift);
  profile.drain(pde, w, axis, step.inverse_width, rate);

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
