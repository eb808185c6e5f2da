#include "adaptation/remesh.hpp"

#include <numeric>

namespace tacet {
namespace {

using LinearModes = std::vector<std::vector<double>>;

/// The linear function along an axis, with norm 1.
std::vector<double> linear_mode(const Basis& basis, int axis) {
  std::vector<double> mode(basis.points());
  double norm = 0;
  for (int point = 0; point < basis.points(); ++point) {
    mode[point] = basis.position(point)[axis] - 0.5;
    norm += basis.weights()[point] * mode[point] * mode[point];
  }
  for (double& value : mode) value = norm > 0 ? value / std::sqrt(norm) : 0;
  return mode;
}

State scale_in(const Physics& physics, const CellView& view) {
  Bounds bounds{};
  find_bounds(view.values, physics.variables(), view.basis.points(), bounds.data());
  const State near = sizes_within(physics, bounds.data(), view.basis, view.values);
  return physics.scale(near, near);
}

/// The largest change of a primitive that the scale of any one variable makes in a cell.
double primitive_scale(const Physics& physics, const CellView& view, int primitive) {
  constexpr double small = 1e-6;
  const State scale = scale_in(physics, view);
  State mean;
  view.basis.means(view.values, physics.fields(), mean.data());
  const double unchanged = physics.to_primitive(mean)[primitive];
  double largest = 0;
  for (int v = 0; v < physics.variables(); ++v) {
    State changed = mean;
    changed[v] += small * scale[v];
    largest = std::max(largest, std::abs(physics.to_primitive(changed)[primitive] - unchanged));
  }
  return largest / small;
}

/// Puts the formula in place of the first primitive. Where it is not finite, it has no feature.
void evaluate_formula(const Context& context, const CellView& view, double time, Fields primitive) {
  thread_local Packer pack;
  thread_local std::vector<Lanes> results;
  const Points points =
      pack(context.physics(), context.sites(view.index, view.basis, view.values, primitive, time),
           false);
  context.problem.refinement.formula(points, at_least(results, points.vectors));
  for (int i = 0; i < view.basis.points(); ++i) {
    const double value = at_point(results.data(), 1, 0, i);
    primitive[0][i] = std::isfinite(value) ? value : 0;
  }
}

/// As `primitive_scale`, for a formula at the first point of a cell.
double formula_scale(const Context& context, const CellView& view, double time) {
  constexpr double small = 1e-6;
  const Physics& physics = context.physics();
  const int m = physics.variables();
  const State scale = scale_in(physics, view);
  std::vector<double> room((2 * physics.fields() + 3) * (m + 1), 0.5);
  const Fields q{room.data(), m + 1};
  const Fields w{q[physics.fields()], m + 1};
  for (int i = 0; i <= m; ++i)
    q.set(i, physics.fields(),
          ConstFields{view.values, view.basis.points()}.state(0, physics.fields()));
  for (int v = 0; v < m; ++v) q[v][v] += small * scale[v];
  physics.to_primitive(q, m + 1, w);
  Sites sites = context.sites(view.index, view.basis, q.data, w, time);
  if (view.shape.metric() != nullptr)
    sites.lower = moved(context.tree.centre(view.cell), -0.5, {1, 1, 1});
  std::tie(sites.size, sites.conserved, sites.in_cell) =
      std::tuple(m + 1, q, ConstFields{w[physics.fields()], m + 1});
  thread_local Packer pack;
  std::array<Lanes, max_fields> results;
  context.problem.refinement.formula(pack(physics, sites, false), results.data());
  double largest = 0;
  for (int v = 0; v < m; ++v) {
    const double change =
        std::abs(at_point(results.data(), 1, 0, v) - at_point(results.data(), 1, 0, m));
    if (std::isfinite(change)) largest = std::max(largest, change);
  }
  return largest / small;
}

/// The distance from a linear function falls ninefold a level, whatever the degree.
Reading read(const Context& context, const CellView& view, double time, const LinearModes& modes) {
  const Physics& physics = context.physics();
  const int points = view.basis.points();
  const int variable = context.problem.refinement.variable;
  thread_local Buffer scratch;
  const Fields primitive{scratch.at_least(static_cast<std::size_t>(physics.fields()) * points),
                         points};
  physics.to_primitive({view.values, points}, points, primitive);
  if (variable < 0) evaluate_formula(context, view, time, primitive);
  double* values = primitive[std::max(variable, 0)];
  const double* weights = view.basis.weights();

  std::array<double, 2> bounds{};
  find_bounds(values, 1, points, bounds.data());
  Reading reading{-bounds[0], bounds[1], std::max(bounds[0], bounds[1])};
  reading.scale = std::max(reading.scale, variable >= 0 ? primitive_scale(physics, view, variable)
                                                        : formula_scale(context, view, time));
  if (view.basis.per_axis() <= 2) {  // too few points to bend
    reading.roughness = (reading.high - reading.low) / 8;
    return reading;
  }
  double mean = 0;
  view.basis.means(values, 1, &mean);
  for (int i = 0; i < points; ++i) values[i] -= mean;
  for (int axis = 0; axis < physics.dimension(); ++axis) {
    const double* mode = modes[axis].data();
    double share = 0;
#pragma omp simd reduction(+ : share)
    for (int i = 0; i < points; ++i) share += weights[i] * mode[i] * values[i];
    for (int i = 0; i < points; ++i) values[i] -= share * mode[i];
  }
  find_bounds(values, 1, points, bounds.data());
  reading.roughness = std::max(bounds[0], bounds[1]);
  return reading;
}

/// A jump on a face shows in neither cell, but as a gap between their values.
void add_jumps(const Scheme& scheme, const Cluster& cluster, std::vector<Reading>& readings) {
  const double weight = scheme.kernels().basis().per_axis() == 1 ? 0.25 : 0.5;
  for (const Face& face : cluster.faces) {
    if (face.kind == Face::boundary) continue;
    Reading& own = readings[cluster.first + face.cell];
    Reading& other = readings[scheme.mesh().beyond(cluster, face)];
    const double gap = std::max(own.low - other.high, other.low - own.high) -
                       0.5 * ((own.high - own.low) + (other.high - other.low));
    own.roughness = std::max(own.roughness, weight * gap);
    if (face.kind == Face::inner) other.roughness = std::max(other.roughness, weight * gap);
  }
}

double find_threshold(const Scheme& scheme, std::vector<Reading>& readings) {
  const Refinement& options = scheme.problem().refinement;
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (!options.follows_solution()) return infinity;
  const Reading none{.low = infinity, .high = -infinity};
  const auto merged = [](const Reading& a, const Reading& b) {
    return Reading{std::min(a.low, b.low), std::max(a.high, b.high), std::max(a.scale, b.scale)};
  };
  scheme.mesh().share(readings);
  std::vector<Reading> of_cluster(scheme.clusters());
  team::for_each(scheme.clusters(), [&](int c) {
    const Cluster& cluster = scheme.mesh().cluster(c);
    add_jumps(scheme, cluster, readings);
    Reading own = none;
    for (const Reading& reading : std::span(readings).subspan(cluster.first, cluster.size()))
      own = merged(own, reading);
    of_cluster[c] = own;
  });
  const Reading all =
      ranks::reduce(std::accumulate(of_cluster.begin(), of_cluster.end(), none, merged), merged);
  // In a uniform field, the range is round-off.
  constexpr double least_range = 1e-6;
  return options.threshold * std::max(all.high - all.low, least_range * all.scale);
}

}  // namespace

bool meets_region(const Spacetree& tree, const ScalarFunction& region, const Cell& cell,
                  double time, int samples) {
  int n = 1;
  for (int level = cell.level; level < tree.finest() && power(3 * n, tree.dimension()) <= samples;
       ++level) {
    n *= 3;
  }
  for (int sample = 0; sample < power(n, tree.dimension()); ++sample) {
    const auto [i, j, k] = digits(sample, n);
    const Point unit{(i + 0.5) / n, (j + 0.5) / n, (k + 0.5) / n};
    if (region(tree.position(cell, unit), time) != 0) return true;
  }
  return false;
}

bool adapts(const Problem& problem, const Discretisation& method) {
  const Refinement& refinement = problem.refinement;
  const bool follows_troubled_cells = method.limiter() != nullptr && !refinement.region;
  return problem.domain.levels > 0 &&
         (refinement.follows_solution() || refinement.region_moves || follows_troubled_cells);
}

double take_readings(const Context& context, double time, const Patches& patches,
                     Solution& solution) {
  constexpr int region_samples = 81;
  const Refinement& options = context.problem.refinement;
  std::array<LinearModes, 2> modes;  // of polynomials, and of subcells
  for (int i = 0; i < context.cluster.size(); ++i) {
    CellView view(context, i, solution, patches);
    view.basis = view.basis.with_weights({});  // a bend is one in the box
    LinearModes& own = modes[view.limited ? 1 : 0];
    for (int axis = count(own); axis < context.tree.dimension(); ++axis)
      own.push_back(linear_mode(view.basis, axis));
    Reading& reading = *solution.reading[i];
    reading = options.follows_solution() ? read(context, view, time, own) : Reading{};
    reading.in_region = options.region &&
                        meets_region(context.tree, options.region, view.cell, time, region_samples);
  }
  return options.follows_solution() ? context.method.flops().update * context.cluster.size() : 0;
}

std::vector<Wish> wishes_of(const Scheme& scheme) {
  std::vector<Reading> readings(scheme.mesh().cells());
  team::for_each(scheme.clusters(), [&](int c) {
    const Cluster& cluster = scheme.mesh().cluster(c);
    std::ranges::copy(scheme.solution(c).reading.span(0, cluster.size()), &readings[cluster.first]);
  });
  const double threshold = find_threshold(scheme, readings);
  const double hysteresis = scheme.problem().refinement.hysteresis;
  const auto finest = static_cast<std::int8_t>(scheme.tree().finest());
  std::vector<Wish> wishes(scheme.mesh().cells());
  team::for_each(scheme.clusters(), [&](int c) {
    const Cluster& cluster = scheme.mesh().cluster(c);
    const Patches patches = scheme.patches(c);
    for (int i = 0; i < cluster.size(); ++i) {
      const Reading& reading = readings[cluster.first + i];
      const auto level = static_cast<std::int8_t>(cluster.cells[i].level);
      Wish& wish = wishes[cluster.first + i];
      if (reading.roughness > threshold / hysteresis) wish.keep = level;
      if (reading.roughness > threshold) wish.around = level < finest ? level + 1 : finest;
      if (patches.subcells(i) != nullptr) wish.around = finest;
      if (reading.in_region) wish.own = finest;
    }
  });
  return wishes;
}

}  // namespace tacet
