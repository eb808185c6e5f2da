#include "physics/mhd/initial_field.hpp"

namespace tacet {
namespace {

/// The squares of the initial field across a side and along it, summed over a plane at a share of
/// the box's length from that side.
std::array<double, 2> squares_beside(const Problem& problem, int field, int side, double share) {
  const Domain& domain = problem.domain;
  const int axis = axis_of(side);
  std::array<double, 2> sums{};
  for (int i = 0; i < 256; ++i) {
    Point x = domain.on_side(side, well_spread_point(domain, i));
    if (problem.boundaries[side].kind_at(domain.in_space(x), 0) != BoundaryKind::mirror) continue;
    const Point normal = domain.normal(axis, x);
    x[axis] += (is_upper(side) ? -share : share) * (domain.upper[axis] - domain.lower[axis]);
    const State w = problem.initial(domain.in_space(x), 0);
    const Point whole{w[field], w[field + 1], w[field + 2]};
    const Point along = moved(whole, -dot(whole, normal), normal);
    sums[0] += dot(whole, normal) * dot(whole, normal);
    sums[1] += dot(along, along);
  }
  return sums;
}

}  // namespace

void set_field_in_mirror(Problem& problem, int field, int cleaner, int side) {
  constexpr double negligible = 1e-8;
  const auto on_plane = squares_beside(problem, field, side, 1e-12);
  const auto nearby = squares_beside(problem, field, side, 1e-3);
  const double size = nearby[0] + nearby[1];
  Boundary& boundary = problem.boundaries[side];
  if (std::min(on_plane[0], on_plane[1]) > negligible * size) {
    throw InputError(boundary.origin +
                     ": the initial field neither lies in this plane nor stands at right angles to "
                     "it, so it has no mirror image. Use wall, or the whole domain.");
  }
  // Where both parts vanish, the one that changes its sign grows first.
  const bool crosses = on_plane[0] + on_plane[1] > negligible * size ? on_plane[0] > on_plane[1]
                                                                     : nearby[1] > nearby[0];
  if (!crosses) return;
  for (const int v : {field, field + 1, field + 2, cleaner}) boundary.signs[v] = -boundary.signs[v];
}

}  // namespace tacet
