#include "physics/seismic/layer.hpp"

#include <numbers>
#include <numeric>

namespace tacet {
namespace {

// No theory gives the numbers below. They are fitted between two kinds of run, which the package's
// tests repeat: long ones must decay, and a small box must give the seismograms of a large one.

// The sponge over the damping grows as a power of the depth, which falls with the layer's points.
// A thin layer needs it only at its end. A thick one can hold a growing wave anywhere.
constexpr double steepest_onset = 6;
constexpr double onset_by_points = 600;  // over their square
constexpr double points_of_full_sponge = 100;
constexpr double least_sponge = 0.1;  // under full guiding, as a mean over the layer
constexpr double most_sponge_unless_guided = 0.15;

// Smoothing within a cell cannot reach the ripples that span several very fine ones.
constexpr double sponge_a_level = 0.4;
constexpr int most_sponged_levels = 2;

// In a layer of many points, short waves grow between two faces, so the highest mode decays.
constexpr double points_without_smoothing = 12;
constexpr double points_a_smoothing = 8;  // more, for each time the mean damping
constexpr double most_smoothing = 1.5;
constexpr double smoothing_if_refined = 0.3;  // for ripples that cannot pass a hanging face

// The decades of damping that one point can resolve, by the slowest speed over the fastest.
constexpr double decades_by_speeds = 1.5;
constexpr double fewest_decades_a_point = 0.3;
constexpr double most_decades_a_point = 0.6;
constexpr double fewest_decades = 3;  // and the most with a sponge, which would reflect more
constexpr double most_decades = 12;

constexpr double shift_a_crossing = 0.25;  // slower waves are not damped, and so cannot drift

/// Over the layer, weighted by depth^3.
double mean_share_of_sponge(double guiding, double points) {
  return guiding * std::clamp(points / points_of_full_sponge, least_sponge,
                              std::max(most_sponge_unless_guided, guiding / 2));
}

double share_of_sponge(double guiding, double points, double depth) {
  const double onset = std::min(steepest_onset, onset_by_points / (points * points));
  return mean_share_of_sponge(guiding, points) * (1 + onset / 4) * std::pow(depth, onset);
}

/// The rate at which each Legendre mode decays across the layer.
std::vector<double> smoothing_rates(std::span<const double> damping, const Rule& rule,
                                    double points, bool is_refined) {
  const int n = count(damping);
  const double mean = std::inner_product(damping.begin(), damping.end(), rule.weights.begin(), 0.0);
  const double of_highest =
      mean *
      std::clamp((points - points_without_smoothing) / points_a_smoothing, 0.0, most_smoothing);
  std::vector<double> rates(n);
  for (int k = 2; k < n; ++k) {
    rates[k] = std::max(of_highest * std::pow(k / (n - 1.0), 4),
                        is_refined ? smoothing_if_refined * std::ranges::max(damping) : 0);
  }
  return rates;
}

bool is_mirror(const Boundary& side) {
  return side.varying || side.kind == BoundaryKind::wall || side.kind == BoundaryKind::mirror ||
         side.kind == BoundaryKind::free_surface;
}

/// The speeds and impedances that occur in the layer of one side.
class Contrast {
 public:
  void add(const State& material) {
    const double density = material[0];
    const std::array values{material[1], material[2], density * material[1], density * material[2]};
    for (int i = 0; i < count(values); ++i) {
      if (!(values[i] > 0)) continue;  // a fluid has no S waves
      low_[i] = low_[i] > 0 ? std::min(low_[i], values[i]) : values[i];
      high_[i] = std::max(high_[i], values[i]);
    }
  }

  /// The share of the energy that a jump between the extremes would reflect.
  [[nodiscard]] double reflected() const {
    double most = 0;
    for (int i = 0; i < count(low_); ++i) {
      if (low_[i] > 0) most = std::max(most, (high_[i] - low_[i]) / (high_[i] + low_[i]));
    }
    return most * most;
  }

 private:
  std::array<double, 4> low_{};
  std::array<double, 4> high_{};
};

}  // namespace

bool AbsorbingLayer::reaches(const Spacetree& tree, const Cell& cell, int axis) const {
  constexpr double round_off = 1e-6;
  const auto at = [&](double place) {
    return depth(tree.domain(), axis, tree.in_box(cell, {place, place, place})[axis]);
  };
  return std::max(at(0), at(1)) > round_off;
}

void AbsorbingLayer::design(const Problem& problem, int degree) {
  constexpr int samples = 4096;
  const Domain& domain = problem.domain;
  bool is_plate = false;
  for (int axis = 0; axis < domain.dimension; ++axis)
    is_plate |=
        is_mirror(problem.boundaries[2 * axis]) && is_mirror(problem.boundaries[2 * axis + 1]);
  double slowest = std::numeric_limits<double>::infinity();
  for (int side = 0; side < 2 * domain.dimension; ++side) {
    if (!sides[side]) continue;
    const int axis = axis_of(side);
    Contrast contrast;
    double lengths = 0;
    for (int i = 0; i < (problem.material_varies || domain.map ? samples : 1); ++i) {
      Point x = well_spread_point(domain, i);
      const double inside =
          (x[axis] - domain.lower[axis]) / (domain.upper[axis] - domain.lower[axis]) * width[axis];
      x[axis] = is_upper(side) ? domain.upper[axis] - inside : domain.lower[axis] + inside;
      const State material = problem.material(domain.in_space(x), 0);
      if (domain.map && !domain.map->is_upright())
        lengths += length_of(domain.map->tangents(x)[axis]) / samples;
      speed = std::max(speed, material[1]);
      slowest = std::min(slowest, material[2] > 0 ? material[2] : material[1]);
      contrast.add(material);
    }
    if (lengths > 0) stretch[axis] = lengths;
    guiding[side] = is_plate ? 1 : contrast.reflected();
  }
  const double a_point =
      std::clamp(decades_by_speeds * slowest / speed, fewest_decades_a_point, most_decades_a_point);
  for (int axis = 0; axis < domain.dimension; ++axis) {
    points[axis] =
        (degree + 1) * domain.cells[axis] * width[axis] / (domain.upper[axis] - domain.lower[axis]);
    const bool has_sponge = sponge.value_or(guiding[2 * axis] + guiding[2 * axis + 1]) > 0;
    decades[axis] = std::clamp(points[axis] * a_point, fewest_decades,
                               has_sponge ? fewest_decades : most_decades);
  }
}

/// The damping grows with the cube of the depth. No wave grows faster than the sponge takes from
/// it, so that may wait for the inverse of its mean rate. Short runs then have no reflections of
/// it.
Damping AbsorbingLayer::damping_in(const Spacetree& tree, const Basis& basis, const Cell& cell,
                                   int axis) const {
  const Domain& domain = tree.domain();
  const double crossings = speed / (stretch[axis] * width[axis]);
  const double at_side = 2 * std::numbers::ln10 * decades[axis] * crossings;
  const double if_fine = sponge_a_level * std::clamp(cell.level - 1, 0, most_sponged_levels);
  // Where the axis slants, some waves run against their crests, and gain half this share.
  const std::unique_ptr<const Metric> metric = Metric::of(tree, cell);
  const double if_skew = metric && !sponge ? metric->skew(axis) - 1 : 0;
  Damping damping{{}, {}, shift_a_crossing * crossings, {}};
  for (const double place : basis.rule().points) {
    const double x = tree.in_box(cell, {place, place, place})[axis];
    const bool is_above = sides[2 * axis + 1] && x > domain.upper[axis] - width[axis];
    const double inside = depth(domain, axis, x);
    const double rate = damping.rates.emplace_back(at_side * std::pow(inside, 3));
    const double guided = guiding[2 * axis + (is_above ? 1 : 0)];
    const Damping::Sponge soak{rate * std::max({sponge.value_or(0), if_fine, if_skew}),
                               sponge ? 0 : rate * share_of_sponge(guided, points[axis], inside),
                               at_side / 4 * mean_share_of_sponge(guided, points[axis])};
    damping.sponge.push_back(soak);
    damping.fastest =
        std::max(damping.fastest, rate + std::max(soak.at_once, soak.in_the_end) + damping.shift);
  }
  const std::vector<double> rates =
      smoothing_rates(damping.rates, basis.rule(), points[axis], cell.level > 0);
  if (rates.back() > 0) damping.smoothing = modal_filter(rates);
  damping.fastest += rates.back();
  return damping;
}

}  // namespace tacet
