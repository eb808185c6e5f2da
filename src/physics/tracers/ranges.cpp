#include <numbers>

#include "physics/tracers/term.hpp"

namespace tacet {
namespace {

constexpr Range no_range{std::numeric_limits<double>::infinity(),
                         -std::numeric_limits<double>::infinity()};

Range joined(Range a, Range b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

/// It spares a smooth peak that the nodes miss, and round-off.
Range with_margin(Range range) {
  constexpr double of_missed_peak = 2e-3;
  const double margin = of_missed_peak * (range.high - range.low) + 1e-12 * std::abs(range.high);
  return {range.low - margin, range.high + margin};
}

/// The largest value that a search finds in the box and up to a time: first everywhere, and then
/// ever closer round the best place. A NaN does not count.
double peak_of(const ScalarFunction& function, const Domain& domain, double end) {
  constexpr int everywhere = 20'000;
  constexpr int nearby = 1000;
  std::pair<Point, double> best;
  double peak = no_range.high;
  for (int i = 0; i < everywhere + nearby; ++i) {
    Point x = well_spread_point(domain, i);
    double time = end * std::fmod(i * std::numbers::sqrt2, 1);
    if (i >= everywhere) {
      const double share = 0.1 * std::pow(0.99, i - everywhere);
      for (int axis = 0; axis < 3; ++axis) x[axis] = std::lerp(best.first[axis], x[axis], share);
      time = std::lerp(best.second, time, share);
    }
    const double value = function(x, time);
    if (!std::isfinite(value) || value <= peak) continue;
    peak = value;
    best = {x, time};
  }
  return peak;
}

Range range_of(const ScalarFunction& function, const Domain& domain, double end) {
  return {-peak_of([&](const Point& x, double time) { return -function(x, time); }, domain, end),
          peak_of(function, domain, end)};
}

Range brought_in(const Problem& problem, int variable, double end) {
  const Domain& domain = problem.domain;
  Range range = no_range;
  for (int side = 0; side < 2 * domain.dimension; ++side) {
    const Boundary& boundary = problem.boundaries[side];
    if (!boundary.varying && problem.states_of(boundary.kind) == nullptr) continue;
    const auto on_side = [&](Point x, double time) {
      x[axis_of(side)] = (is_upper(side) ? domain.upper : domain.lower)[axis_of(side)];
      const StateFunction* given = problem.states_of(boundary.kind_at(x, time));
      return given != nullptr ? (*given)(x, time)[variable] : std::nan("");
    };
    range = joined(range, range_of(on_side, domain, problem.boundaries_move ? end : 0));
  }
  return range;
}

Range held(const Scheme& scheme, int variable) {
  Range range = no_range;
  for (int c = 0; c < scheme.clusters(); ++c) {
    for (int cell = 0; cell < scheme.mesh().cluster(c).size(); ++cell) {
      const CellView best = scheme.view(c, cell);
      const int points = best.basis.points();
      range =
          joined(range, range_of_fraction(best.values + variable * points, best.values, points));
    }
  }
  return {ranks::min(range.low), ranks::max(range.high)};
}

bool can_be_known(const Problem& problem, double end) {
  return !problem.is_forced() && (std::isfinite(end) || !problem.boundaries_move);
}

}  // namespace

TracerRanges first_tracer_ranges(const Scheme& scheme, double end) {
  const Problem& problem = scheme.problem();
  if (!can_be_known(problem, end)) return {};
  TracerRanges ranges;
  for (int v = scheme.physics().first_passive(); v < scheme.physics().variables(); ++v) {
    Range range = held(scheme, v);
    const auto initial = [&](const Point& x, double /*time*/) { return problem.initial(x, 0)[v]; };
    ranks::agree([&] {
      range =
          joined(joined(range, range_of(initial, problem.domain, 0)), brought_in(problem, v, end));
    });
    ranges.push_back(with_margin(range));
  }
  return ranges;
}

TracerRanges resumed_tracer_ranges(const Problem& problem, int first_tracer, double end,
                                   TracerRanges stored) {
  if (!can_be_known(problem, end)) return {};
  ranks::agree([&] {
    for (int v = first_tracer; Range & range : stored) {
      const Range more = brought_in(problem, v++, end);
      if (more.low < range.low || more.high > range.high) range = with_margin(joined(range, more));
    }
  });
  return stored;
}

}  // namespace tacet
