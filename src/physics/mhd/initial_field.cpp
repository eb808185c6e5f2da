#include "physics/mhd/initial_field.hpp"

namespace tacet {

double field_square(const State& w, int field) {
  return w[field] * w[field] + w[field + 1] * w[field + 1] + w[field + 2] * w[field + 2];
}

std::vector<Point> lattice_in(const Domain& domain) {
  const int n = domain.dimension < 3 ? 32 : 12;
  std::vector<Point> points(power(n, domain.dimension));
  for (int i = 0; i < count(points); ++i) {
    for (int axis = 0; axis < domain.dimension; ++axis)
      points[i][axis] =
          std::lerp(domain.lower[axis], domain.upper[axis], (digits(i, n)[axis] + 0.5) / n);
    points[i] = domain.in_space(points[i]);
  }
  return points;
}

std::vector<double> drift_of_field(const Problem& problem, int field) {
  const Domain& domain = problem.domain;
  if (domain.map || domain.solid) return {0, 0, 0};  // their shape sets the frame
  Extent velocities;
  const auto include = [&](const State& w) {
    if (!(field_square(w, field) > 0)) return;
    for (int i = 0; i < 3; ++i) velocities.include(i, w[1 + i], w[1 + i]);
  };
  for (const Point& inside : lattice_in(domain)) {
    include(problem.initial(inside, 0));
    for (int side = 0; side < 2 * domain.dimension; ++side) {
      const int axis = axis_of(side);
      const Point x = domain.on_side(side, inside);
      const BoundaryKind kind = problem.boundaries[side].kind_at(x, 0);
      if (const StateFunction* given = problem.states_of(problem.boundaries[side], kind))
        include((*given)(x, 0));
      if (kind != BoundaryKind::wall && !problem.boundaries[side].varying) continue;
      const bool ties_field = problem.initial(x, 0)[field + axis] != 0;
      for (int i = 0; i < 3; ++i) {
        if (i < domain.dimension || ties_field) velocities.include(i, 0, 0);
      }
    }
  }
  std::vector<double> drift(3);
  for (int i = 0; i < 3; ++i) {
    if (velocities.least[i] <= velocities.most[i])
      drift[i] = std::clamp(0.0, velocities.least[i], velocities.most[i]);
  }
  return drift;
}

bool has_strong_field(const Problem& problem, const Fluid& plasma) {
  return std::ranges::any_of(lattice_in(problem.domain), [&](const Point& x) {
    const State w = problem.initial(x, 0);
    return 10 * plasma.pressure_factor * w[plasma.pressure()] < 0.5 * field_square(w, plasma.field);
  });
}

}  // namespace tacet
