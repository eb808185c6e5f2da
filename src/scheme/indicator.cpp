#include "scheme/indicator.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace tacet {
namespace {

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
         (refinement.variable >= 0 || refinement.region_moves || follows_troubled_cells);
}

Indicator::Indicator(const Scheme& scheme, double time)
    : scheme_(scheme),
      options_(scheme.problem().refinement),
      time_(time),
      readings_(scheme.mesh().cells()) {
  for (int axis = 0; axis < scheme.tree().dimension(); ++axis) {
    modes_[0][axis] = linear_mode(scheme.kernels().basis(), axis);
    if (const Subcells* limiter = scheme.method().limiter()) {
      modes_[1][axis] = linear_mode(limiter->kernels().basis(), axis);
    }
  }
}

double Indicator::measure(int cluster) {
  constexpr int region_samples = 81;
  const Cluster& cells = scheme_.mesh().cluster(cluster);
  for (int i = 0; i < cells.size(); ++i) {
    Reading& reading = readings_[cells.first + i];
    if (options_.variable >= 0) reading = read(scheme_.view(cluster, i));
    reading.in_region = options_.region && meets_region(scheme_.tree(), options_.region,
                                                        cells.cells[i], time_, region_samples);
  }
  return options_.variable >= 0 ? scheme_.method().flops().update * cells.size() : 0;
}

/// The distance from a linear function falls ninefold a level, whatever the degree.
Indicator::Reading Indicator::read(const CellView& view) const {
  const Physics& physics = scheme_.physics();
  const int points = view.basis.points();
  thread_local Buffer scratch;
  const Fields primitive{scratch.at_least(static_cast<std::size_t>(physics.fields()) * points),
                         points};
  physics.to_primitive({view.values, points}, points, primitive);
  double* values = primitive[options_.variable];
  const double* weights = view.basis.weights();

  std::array<double, 2> bounds{};
  find_bounds(values, 1, points, bounds.data());
  Reading reading{-bounds[0], bounds[1]};
  if (view.basis.per_axis() <= 2) {  // too few points to bend
    reading.roughness = (reading.high - reading.low) / 8;
    return reading;
  }
  double mean = 0;
  view.basis.means(values, 1, &mean);
  for (int i = 0; i < points; ++i) values[i] -= mean;
  for (int axis = 0; axis < physics.dimension(); ++axis) {
    const double* mode = modes_[view.limited ? 1 : 0][axis].data();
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
void Indicator::add_jumps(const Cluster& cluster) {
  const double weight = scheme_.kernels().basis().per_axis() == 1 ? 0.25 : 0.5;
  for (const Face& face : cluster.faces) {
    if (face.kind == Face::boundary) continue;
    Reading& own = readings_[cluster.first + face.cell];
    Reading& other = readings_[scheme_.mesh().beyond(cluster, face)];
    const double gap = std::max(own.low - other.high, other.low - own.high) -
                       0.5 * ((own.high - own.low) + (other.high - other.low));
    own.roughness = std::max(own.roughness, weight * gap);
    if (face.kind == Face::inner) other.roughness = std::max(other.roughness, weight * gap);
  }
}

double Indicator::find_threshold() {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (options_.variable < 0) return infinity;
  using Bounds = std::array<double, 2>;
  constexpr Bounds none{-infinity, -infinity};
  const auto merged = [](Bounds a, Bounds b) {
    return Bounds{std::max(a[0], b[0]), std::max(a[1], b[1])};
  };
  scheme_.mesh().share(readings_);
  std::vector<Bounds> of_cluster(scheme_.clusters());
  team::for_each(scheme_.clusters(), [&](int c) {
    const Cluster& cluster = scheme_.mesh().cluster(c);
    add_jumps(cluster);
    Bounds own = none;
    for (const Reading& reading : std::span(readings_).subspan(cluster.first, cluster.size()))
      own = merged(own, {-reading.low, reading.high});
    of_cluster[c] = own;
  });
  const Bounds bounds =
      ranks::reduce(std::accumulate(of_cluster.begin(), of_cluster.end(), none, merged), merged);
  // In a uniform field, the range is round-off.
  return options_.threshold *
         std::max(bounds[0] + bounds[1], 1e-6 * std::max(bounds[0], bounds[1]));
}

std::vector<Wish> Indicator::wishes() {
  const double threshold = find_threshold();
  const auto finest = static_cast<std::int8_t>(scheme_.tree().finest());
  std::vector<Wish> wishes(scheme_.mesh().cells());
  team::for_each(scheme_.clusters(), [&](int c) {
    const Cluster& cluster = scheme_.mesh().cluster(c);
    for (int i = 0; i < cluster.size(); ++i) {
      const Reading& reading = readings_[cluster.first + i];
      const auto level = static_cast<std::int8_t>(cluster.cells[i].level);
      Wish& wish = wishes[cluster.first + i];
      if (reading.roughness > threshold / options_.hysteresis) wish.keep = level;
      if (reading.roughness > threshold) wish.around = level < finest ? level + 1 : finest;
      if (scheme_.data(c).status[i].subcells) wish.around = finest;
      if (reading.in_region) wish.own = finest;
    }
  });
  return wishes;
}

}  // namespace tacet
