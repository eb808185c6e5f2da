#include "physics/mhd/divergence.hpp"

namespace tacet {
namespace {

constexpr double clear_share = 0.03;  // of the field, which is above the error of the searches

/// Whether a box has a net flux, by n points along each edge.
bool has_net_flux(const Problem& problem, int field, const Point& lower, const Point& width,
                  int n) {
  const int d = problem.domain.dimension;
  const int points = power(n, d - 1);
  Point along{};
  double strength = 0;
  for (int side = 0; side < 2 * d; ++side) {
    const int axis = axis_of(side);
    for (int point = 0; point < points; ++point) {
      Point x = lower;
      x[axis] += is_upper(side) ? width[axis] : 0;
      for (int i = 0; i < d - 1; ++i)
        x[tangent(axis, i)] += (digits(point, n)[i] + 0.5) / n * width[tangent(axis, i)];
      const State w = problem.initial(x, 0);
      along[axis] += (is_upper(side) ? 1 : -1) * w[field + axis] / (points * width[axis]) *
                     Shape::to_power(x[0] / (lower[0] + width[0] / 2), problem.geometry.power);
      for (int i = 0; i < d; ++i) strength += std::abs(w[field + i]) / (2 * d * points);
    }
  }
  // Not by the area of the box, or a jump along a thin tube would go unnoticed.
  const double size = std::abs(along[0]) + std::abs(along[1]) + std::abs(along[2]) +
                      strength / std::ranges::max(width);
  return std::abs(along[0] + along[1] + along[2]) > clear_share * size;
}

/// The first side on which `fault(side, in_box)` is somewhere a clear share of the initial field.
template <class Fault>
std::optional<int> faulty_side(const Problem& problem, int field, Fault fault) {
  const Domain& domain = problem.domain;
  constexpr int samples = 256;
  for (int side = 0; side < 2 * domain.dimension; ++side) {
    double strength = 0;
    double worst = 0;
    for (int i = 0; i < samples; ++i) {
      const Point x = well_spread_point(domain, i);
      const State w = problem.initial(domain.in_space(x), 0);
      strength = std::max(strength, std::hypot(w[field], w[field + 1], w[field + 2]));
      worst = std::max(worst, fault(side, domain.on_side(side, x)));
    }
    if (worst > clear_share * strength) return side;
  }
  return std::nullopt;
}

/// A side, such as an inflow, that prescribes another field across it than the initial one.
std::optional<int> side_with_other_field(const Problem& problem, int field) {
  return faulty_side(problem, field, [&](int side, const Point& in_box) {
    const Point x = problem.domain.in_space(in_box);
    const StateFunction* given = problem.states_at(side, x, 0);
    if (given == nullptr) return 0.0;
    const std::array w{(*given)(x, 0), problem.initial(x, 0)};
    Point jump{};
    for (int i = 0; i < 3; ++i) jump[i] = w[0][field + i] - w[1][field + i];
    return std::abs(dot(jump, problem.domain.normal(axis_of(side), in_box)));
  });
}

/// An open side towards which the initial field changes. Nothing beyond it holds that shape.
std::optional<int> open_side_with_curved_field(const Problem& problem, int field) {
  return faulty_side(problem, field, [&](int side, Point x) {
    if (problem.boundaries[side].kind_at(problem.domain.in_space(x), 0) != BoundaryKind::outflow)
      return 0.0;
    constexpr double share = 1e-3;
    const int axis = axis_of(side);
    const State w = problem.initial(problem.domain.in_space(x), 0);
    x[axis] += (is_upper(side) ? -share : share) *
               (problem.domain.upper[axis] - problem.domain.lower[axis]);
    const State within = problem.initial(problem.domain.in_space(x), 0);
    double change = 0;
    for (int v = field; v < field + 3; ++v) change += std::abs(w[v] - within[v]);
    return change / share;
  });
}

/// It looks at boxes, so that it finds a jump of the normal component too.
std::optional<Point> find_monopole(const Problem& problem, int field) {
  if (!problem.initial_varies) return std::nullopt;
  const Domain& domain = problem.domain;
  constexpr int boxes = 32;
  for (int box = 1; box <= boxes; ++box) {
    Point lower = well_spread_point(domain, box);
    Point width{};
    Point centre{};
    for (int axis = 0; axis < domain.dimension; ++axis) {
      width[axis] = (domain.upper[axis] - domain.lower[axis]) / 4;
      lower[axis] = std::lerp(domain.lower[axis], lower[axis], 0.75);
      centre[axis] = lower[axis] + width[axis] / 2;
    }
    if (domain.map) {  // a cube that stays within the mapped box
      const Point middle = std::exchange(centre, domain.in_space(centre));
      double room = std::numeric_limits<double>::infinity();
      for (int side = 0; side < 2 * domain.dimension; ++side)
        room =
            std::min(room, distance_between(centre, domain.in_space(domain.on_side(side, middle))));
      std::fill_n(width.begin(), domain.dimension, room / 2);
      lower = moved(centre, -0.5, width);
    }
    // The error of the quadrature at a jump along the field falls with more points.
    const auto leaks = [&](int n) { return has_net_flux(problem, field, lower, width, n); };
    if (leaks(8) && leaks(31) && leaks(domain.dimension < 3 ? 20'011 : 251)) return centre;
  }
  return std::nullopt;
}

}  // namespace

void warn_of_field(const Problem& problem, const Physics& physics, int field, Warnings& warnings) {
  std::optional<Point> monopole;
  std::optional<int> other;
  std::optional<int> open;
  ranks::agree([&] {
    monopole = find_monopole(problem, field);
    other = side_with_other_field(problem, field);
    open = open_side_with_curved_field(problem, field);
  });
  if (monopole) {
    warnings.add(fmt::format(
        "the initial field has a divergence near ({:g}), so the result is not that of the "
        "equations. Give the curl of a potential, and no jump of the component across a surface.",
        fmt::join(std::span(*monopole).first(problem.domain.dimension), ", ")));
  }
  if (other) {
    warnings.add(fmt::format(
        "{}: this side prescribes another {} than the initial one beside it. That jump is a "
        "divergence, so the result is not that of the equations. Give both the same value.",
        problem.boundaries[*other].origin, physics.names().primitive[field + axis_of(*other)]));
  }
  if (open) {
    warnings.add(fmt::format(
        "{}: the initial field changes towards this outflow side, and nothing beyond holds it in "
        "that shape. If it should stay, make the side an inflow with the initial state.",
        problem.boundaries[*open].origin));
  }
}

}  // namespace tacet
