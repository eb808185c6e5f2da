#include "physics/mhd/divergence.hpp"

#include "numerics/tensor.hpp"
#include "support/buffer.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

void fade_cleaner(const Physics& physics, const Basis& basis, const Point& inverse_width, double dt,
                  double* values) {
  const int cleaner = physics.traits().divergence_cleaner;
  State mean;
  basis.means(values, physics.fields(), mean.data());
  const double kept = 1 / (1 + dt * physics.signal_rate({mean.data(), 1}, 1, inverse_width));
  for (double& value : std::span(values + cleaner * basis.points(), basis.points())) value *= kept;
}

void hold_field_at_wall(const Physics& physics, const BoundaryArrays& boundary, int point,
                        const State& q, const State& flux) {
  const int axis = axis_of(boundary.side);
  const int normal = physics.traits().divergence_free + axis;
  Point across{};
  across[axis] = boundary.inverse_width[axis];
  const double speed = physics.signal_rate({q.data(), 1}, 1, across) / across[axis];
  if (!std::isfinite(speed)) return;  // the cell fails its check anyway
  const double held = boundary.prescribed[point][normal];
  const Fields result{boundary.flux, count(boundary.kinds)};
  result[normal][point] =
      flux[normal] + (is_upper(boundary.side) ? speed : -speed) * (q[normal] - held);
  result[physics.traits().divergence_cleaner][point] = held;
}

TACET_KERNEL DivergenceSquares mean_squares(const Physics& physics, const Basis& basis,
                                            const Point& inverse_width, const double* values) {
  const int d = basis.dimension();
  const int n = basis.per_axis();
  const int points = basis.points();
  const ConstFields field{values + physics.traits().divergence_free * points, points};
  thread_local Buffer scratch;
  const Fields slopes{scratch.at_least(3 * padded(points)), padded(points)};
  for (int axis = 0; axis < d; ++axis)
    apply_along(basis.slopes(), field[axis], power(n, d - 1 - axis), power(n, axis), slopes[axis]);
  simd::Real of_divergence(0.0);
  simd::Real of_field(0.0);
  simd::for_each_chunk(points, [&](auto chunk) {
    const simd::Real weight = chunk.load_or_zero(basis.weights());
    simd::Real divergence(0.0);
    for (int axis = 0; axis < d; ++axis) {
      divergence += inverse_width[axis] * chunk.load(slopes[axis]);
      of_field += weight * chunk.load(field[axis]) * chunk.load(field[axis]);
    }
    of_divergence += weight * divergence * divergence;
  });
  return {simd::sum(of_divergence), simd::sum(of_field)};
}

}  // namespace tacet
