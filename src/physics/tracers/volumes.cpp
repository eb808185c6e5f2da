#include "physics/tracers/tracers.hpp"

#include "tacet/detail/simd.hpp"
#include "tacet/detail/slopes.hpp"

namespace tacet {
namespace {

using simd::Real;

Real slope_between(Real below, Real above, double steepness, std::array<double, 2> most = {2, 2}) {
  return limited_slope(below, above,
                       {Real(std::min(steepness, most[0])), Real(std::min(steepness, most[1]))});
}

/// As `profile_within` takes them. It also subtracts what the flow carries from `rate`.
template <class Chunk>
Real slope_within(const SubcellGrid& grid, int tracer, int axis, Chunk chunk, Real& rate) {
  const auto at = [&](int i) {
    return chunk.load(grid.primitive[tracer] + i * grid.neighbour[axis]);
  };
  const Real end = chunk.load(grid.end[axis]);
  const Real slope =
      slope_between(select(end < Real(0.0), at(2) - at(1), at(0) - at(-1)),
                    select(end > Real(0.0), at(-1) - at(-2), at(1) - at(0)), grid.steepness);
  rate -= grid.inverse_width[axis] * chunk.load(grid.primitive[1 + axis]) * slope;
  return slope;
}

template <class Body>
void for_each_fraction(const Physics& physics, int points, Body body) {
  for (int t = physics.first_passive(); t < physics.variables(); ++t)
    simd::for_each_chunk(points, [&](auto chunk) { body(t, chunk); });
}

}  // namespace

TACET_CPU_KERNEL void hancock_of_tracers(const Physics& physics, const HancockStep& step,
                                         int points) {
  for_each_fraction(physics, points, [&](int t, auto chunk) {
    Real rate = step.drift.data != nullptr ? chunk.load(step.drift[t]) : Real(0.0);
    std::array<Real, 3> slopes{};
    for (int axis = 0; axis < physics.dimension(); ++axis)
      slopes[axis] = slope_within(step.grid, t, axis, chunk, rate);
    const Real later = chunk.load(step.grid.primitive[t]) + 0.5 * step.dt * rate;
    for (int side = 0; side < 2 * physics.dimension(); ++side) {
      const Real on_face = later + (is_upper(side) ? 0.5 : -0.5) * slopes[axis_of(side)];
      chunk.store(on_face * chunk.load(step.faces[side][0]), step.faces[side][t]);
    }
  });
}

TACET_CPU_KERNEL void hancock_of_tracers(const Physics& physics, const HancockEdge& edge,
                                         int points) {
  const double outwards = is_upper(edge.side) ? 1 : -1;
  for_each_fraction(physics, points, [&](int t, auto chunk) {
    const auto per_mass = [&](ConstFields layer, int v) {
      return chunk.load(layer[v]) / chunk.load(layer[0]);
    };
    const Real own = per_mass(edge.edge, t);
    const Real slope = slope_between(own - per_mass(edge.inner, t),
                                     edge.nearness * (per_mass(edge.beyond, t) - own),
                                     edge.steepness, {2, 2 / edge.nearness});
    const Real speed = outwards * per_mass(edge.edge, 1 + axis_of(edge.side));
    const Real later =
        own + 0.5 * edge.dt * (chunk.load(edge.drift[t]) - edge.inverse_width * speed * slope);
    chunk.store((later + 0.5 * slope) * chunk.load(edge.outward[0]), edge.outward[t]);
    chunk.store((later - 0.5 * slope) * chunk.load(edge.inward[0]), edge.inward[t]);
  });
}

TACET_CPU_KERNEL void drift_of_tracers(const Physics& physics, const SubcellGrid& layer, int points,
                                       Fields rate) {
  for_each_fraction(physics, points, [&](int t, auto chunk) {
    Real sum(0.0);
    for (int axis = 0; axis < physics.dimension(); ++axis) {
      if (layer.neighbour[axis] != 0) slope_within(layer, t, axis, chunk, sum);
    }
    chunk.store(sum, rate[t]);
  });
}

}  // namespace tacet
