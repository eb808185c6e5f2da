#include "physics/gas/doubts.hpp"
#include "state/survey.hpp"

namespace tacet {
namespace {

constexpr const char* remedy =
    "To hold the surroundings, make such sides an inflow with their state.";

struct OpenPoint {
  Point in_box;
  Point x;
  int side;
  Point normal;

  [[nodiscard]] double speed_across(const State& w) const {
    return dot(normal, {w[1], w[2], w[3]});
  }
};

std::vector<OpenPoint> open_points(const Problem& problem) {
  constexpr int per_side = 64;
  const Domain& domain = problem.domain;
  std::vector<OpenPoint> points;
  for (int i = 0; i < 2 * domain.dimension * per_side; ++i) {
    const int side = i / per_side;
    const Point in_box = domain.on_side(side, well_spread_point(domain, i));
    const Point x = domain.in_space(in_box);
    if (problem.boundaries[side].kind_at(x, 0) == BoundaryKind::outflow)
      points.push_back({in_box, x, side, domain.normal(axis_of(side), in_box)});
  }
  return points;
}

/// Whether a blast will leave through still surroundings, in more than one direction.
bool blows_out(const Settings& settings, const IdealGas& gas,
               const std::vector<OpenPoint>& points) {
  constexpr double even = 0.01;
  constexpr double strong_blast = 0.05;  // its mean over the box, beside the pressure round it
  const Problem& problem = settings.problem;
  const Domain& domain = problem.domain;
  const State round = problem.initial(points[0].x, 0);
  const double sound = gas.impedance(round) / round[0];
  const auto [lower, upper] = domain.bounds();
  for (const OpenPoint& point : points) {
    const State w = problem.initial(point.x, 0);
    const int axis = axis_of(point.side);
    if (std::abs(w[gas.pressure] / round[gas.pressure] - 1) > even ||
        std::abs(point.speed_across(w)) > sound ||
        sound * settings.time.end < (upper[axis] - lower[axis]) / 2)
      return false;
  }
  constexpr int samples = 4096;
  double excess = 0;
  for (int i = 0; i < samples; ++i)
    excess += problem.initial(domain.in_space(well_spread_point(domain, i)), 0)[gas.pressure] /
                  round[gas.pressure] -
              1;
  return std::abs(excess) > strong_blast * samples;
}

}  // namespace

void warn_of_open_box(const Settings& settings, const IdealGas& gas, Warnings& warnings) {
  const Problem& problem = settings.problem;
  const bool is_tube =
      std::ranges::count_if(problem.domain.cells, [](int cells) { return cells > 1; }) < 2;
  if (is_tube || !std::isfinite(settings.time.end) || problem.has_inflow()) return;
  const std::vector<OpenPoint> points = open_points(problem);
  bool warns = false;
  ranks::agree([&] { warns = !points.empty() && blows_out(settings, gas, points); });
  if (!warns) return;
  warnings.add(
      fmt::format("{}: an outflow side forgets the pressure beyond it, so the box will not "
                  "return to that once the blast has left. {}",
                  problem.boundaries[points[0].side].origin, remedy));
}

/// A wave that leaves changes the velocity as much as the pressure. A drift does not.
void review_open_sides(const Scheme& scheme, const IdealGas& gas, Warnings& warnings) {
  constexpr double clear_drift = 0.01;
  const Problem& problem = scheme.problem();
  std::vector<OpenPoint> points;
  Range drift{std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};
  double unexplained = 0;
  ranks::agree([&] {
    points = open_points(problem);
    for (const OpenPoint& point : points) {
      const auto leaf = scheme.mesh().leaf_at(point.in_box);
      if (!leaf) continue;
      const State was = problem.initial(point.x, 0);
      const State is = sample_point(scheme, *leaf, point.in_box);
      const double share = is[gas.pressure] / was[gas.pressure] - 1;
      const double of_wave = std::max(gas.impedance(was), gas.impedance(is)) / was[gas.pressure] *
                             (point.speed_across(is) - point.speed_across(was));
      drift = {std::min(drift.low, share), std::max(drift.high, share)};
      unexplained += std::abs(share) - 2 * std::abs(of_wave);
    }
  });
  if (points.empty()) return;
  drift = {ranks::min(drift.low), ranks::max(drift.high)};
  if (ranks::sum(unexplained) <= 0 || (drift.low < clear_drift && drift.high > -clear_drift))
    return;
  warnings.add(
      fmt::format("the pressure on all outflow sides has drifted from its initial value, by "
                  "{:+.0f}% to {:+.0f}%, and no wave that leaves explains it. {}",
                  100 * drift.low, 100 * drift.high, remedy));
}

}  // namespace tacet
