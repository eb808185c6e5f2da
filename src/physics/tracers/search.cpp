// Finds the limits of the tracers.
#include <numbers>
#include <numeric>

#include "physics/tracers/term.hpp"

namespace tacet {
namespace {

constexpr Range no_range{std::numeric_limits<double>::infinity(),
                         -std::numeric_limits<double>::infinity()};

Range joined(Range a, Range b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

Range with_round_off(Range range) {
  return {range.low - 1e-13 * std::abs(range.low), range.high + 1e-13 * std::abs(range.high)};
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

/// Calls `body` with the primitives on each side that may prescribe some, which are NaN elsewhere.
template <class Body>
void for_each_inflow(const Problem& problem, double end, Body body) {
  const Domain& domain = problem.domain;
  for (int side = 0; side < 2 * domain.dimension; ++side) {
    const Boundary& boundary = problem.boundaries[side];
    if (!boundary.varying && problem.states_of(boundary, boundary.kind) == nullptr) continue;
    const auto on_side = [&](const Point& in_box, double time) {
      const Point x = domain.in_space(domain.on_side(side, in_box));
      const StateFunction* given = problem.states_at(side, x, time);
      return given != nullptr ? (*given)(x, time) : Extent::all(std::nan(""));
    };
    body(on_side, problem.boundaries_move ? end : 0);
  }
}

/// The lower bound that stays if some mass with an amount of the tracer is added. Either may be
/// negative.
double lower_bound_with(double bound, double mass, double amount) {
  if (amount >= bound * mass || bound <= -TracerLimits::unbounded) return bound;
  return mass > 0 ? amount / mass : -TracerLimits::unbounded;
}

/// `range`, with what the sides and the sources bring.
Range widened(Range range, const Problem& problem, int v, double end) {
  if (problem.has_rate[0] || problem.has_rate[v])
    return {-TracerLimits::unbounded, TracerLimits::unbounded};
  for_each_inflow(problem, end, [&](const auto& states, double until) {
    const auto fraction = [&](const Point& x, double time) { return states(x, time)[v]; };
    range = joined(range, range_of(fraction, problem.domain, until));
  });
  for (int pass = 0; pass < 2; ++pass) {  // a sink may break a bound that a later source has moved
    for (const ForcedPlaces& places : problem.forced) {
      for (const State& rate : places.rates)
        range = {lower_bound_with(range.low, rate[0], rate[v]),
                 -lower_bound_with(-range.high, rate[0], -rate[v])};
    }
  }
  return range;
}

/// Calls `body(mass, amounts)` for samples of all that the sides and the sources bring.
template <class Body>
void for_each_supply(const Problem& problem, int first_tracer, double end, Body body) {
  constexpr int samples = 4096;
  for_each_inflow(problem, end, [&](const auto& states, double until) {
    for (int i = 0; i < samples; ++i) {
      const State w = states(well_spread_point(problem.domain, i),
                             until * std::fmod(i * std::numbers::sqrt2, 1));
      if (!std::isnan(w[0])) body(1, &w[first_tracer]);
    }
  });
  for (int v = 0; v < max_fields; ++v) {  // a rate may bring any amount of its own variable alone
    State alone{};
    alone[v] = 1;
    if (problem.has_rate[v]) body(alone[0], &alone[first_tracer]);
  }
  for (const ForcedPlaces& places : problem.forced) {
    for (const State& rate : places.rates) body(rate[0], &rate[first_tracer]);
  }
}

bool has_sum(const TracerLimits::Mixture& mixture, double mass, const double* amounts) {
  double rest = mixture.sum * mass;
  double size = std::abs(rest);
  for (const int t : mixture.members) {
    rest -= amounts[t];
    size += std::abs(amounts[t]);
  }
  return std::abs(rest) <= 1e-12 * size;
}

/// Tries all sets of tracers that vary, and takes the smallest first.
std::vector<TracerLimits::Mixture> mixtures_in(const Scheme& scheme, std::span<const Range> ranges,
                                               double end) {
  const Problem& problem = scheme.problem();
  const int first = scheme.physics().first_passive();
  int constant = 0;
  for (int t = 0; t < count(ranges); ++t)
    constant |= ranges[t].high - ranges[t].low <= 1e-12 * std::abs(ranges[t].high) ? 1 << t : 0;
  std::vector<std::pair<int, TracerLimits::Mixture>> left;
  using Sets = std::bitset<1 << TracerLimits::most_tracers>;
  Sets kept;
  ranks::agree([&] {
    const State any =
        problem.initial(problem.domain.in_space(well_spread_point(problem.domain, 1)), 0);
    for (int bits = 1; bits < 1 << count(ranges); ++bits) {
      if ((bits & constant) != 0 || std::has_single_bit<unsigned>(bits)) continue;
      auto& [members, sum] =
          left.emplace_back(bits, TracerLimits::Mixture{members_of(bits, count(ranges)), 0}).second;
      for (const int t : members) sum += any[first + t];
    }
    const auto test = [&](double mass, const double* amounts) {
      const auto is_as_any = [&](double amount, double fraction) {
        return std::abs(amount - mass * fraction) <= 1e-14 * std::abs(amount);
      };
      if (std::equal(amounts, amounts + count(ranges), &any[first], is_as_any)) return;
      std::erase_if(left, [&](const auto& set) { return !has_sum(set.second, mass, amounts); });
    };
    for_each_supply(problem, first, end, test);
    scheme.for_each_view([&](const CellView& view) {
      const ConstFields q{view.values, view.basis.points()};
      for (int i = 0; i < view.basis.points() && !left.empty(); ++i)
        test(q[0][i], &q.state(i, first + count(ranges))[first]);
    });
    for (const auto& [bits, mixture] : left) kept.set(bits);
  });
  kept = ranks::reduce(kept, std::bit_and<Sets>{});
  std::ranges::stable_sort(left, {}, [](const auto& set) { return set.second.members.size(); });
  std::vector<TracerLimits::Mixture> mixtures;
  for (int taken = 0; const auto& [bits, mixture] : left) {
    if (!kept[bits] || (bits & taken) != 0) continue;
    mixtures.push_back(mixture);
    taken |= bits;
  }
  return mixtures;
}

}  // namespace

bool limits_can_be_known(const Problem& problem, double end) {
  return std::isfinite(end) || !problem.boundaries_move;
}

std::vector<int> members_of(int bits, int tracers) {
  std::vector<int> members;
  for (int t = 0; t < tracers; ++t) {
    if ((bits >> t & 1) != 0) members.push_back(t);
  }
  return members;
}

TracerLimits first_tracer_limits(const Scheme& scheme, double end) {
  const Problem& problem = scheme.problem();
  if (!limits_can_be_known(problem, end)) return {};
  TracerLimits limits;
  for (int v = scheme.physics().first_passive(); v < scheme.physics().variables(); ++v) {
    Range range = no_range;
    scheme.for_each_view([&](const CellView& view) {
      const int points = view.basis.points();
      const ConstFields q{view.values, points};
      range = joined(range, range_of_fraction(q[v], q[0], points));
    });
    range = {ranks::min(range.low), ranks::max(range.high)};
    const auto initial = [&](const Point& x, double /*time*/) {
      return problem.initial(problem.domain.in_space(x), 0)[v];
    };
    ranks::agree([&] {
      range = widened(joined(range, range_of(initial, problem.domain, 0)), problem, v, end);
    });
    limits.ranges.push_back(with_round_off(range));
  }
  limits.mixtures = mixtures_in(scheme, limits.ranges, end);
  return limits;
}

Range range_of_new_tracer(const Problem& problem, int variable, double time) {
  Range range{};
  ranks::agree([&] {
    range = range_of(
        [&](const Point& x, double /*since*/) {
          return problem.initial(problem.domain.in_space(x), time)[variable];
        },
        problem.domain, 0);
  });
  return with_round_off(range);
}

TracerLimits resumed_tracer_limits(const Problem& problem, int first_tracer, double end,
                                   TracerLimits stored) {
  if (!limits_can_be_known(problem, end)) return {};
  ranks::agree([&] {
    for (int v = first_tracer; Range & range : stored.ranges)
      range = widened(range, problem, v++, end);
    for_each_supply(problem, first_tracer, end, [&](double mass, const double* amounts) {
      std::erase_if(stored.mixtures,
                    [&](const auto& mixture) { return !has_sum(mixture, mass, amounts); });
    });
  });
  return stored;
}

}  // namespace tacet
