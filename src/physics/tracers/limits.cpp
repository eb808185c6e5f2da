#include "physics/tracers/limits.hpp"

#include <numeric>

namespace tacet {
namespace {

/// Clips a fraction to its range, and gives what was cut off to the cell's other points. That
/// keeps the total and leaves the gas alone. It smears a front far less than scaling about the
/// mean.
void clip(Range range, std::span<const double> weights, const double* density, double* tracer) {
  double* fraction = tracer;
  double missing = 0;
  for (int i = 0; i < count(weights); ++i) {
    const double clipped = std::clamp(tracer[i] / density[i], range.low, range.high);
    missing += weights[i] * (tracer[i] - clipped * density[i]);
    fraction[i] = clipped;
  }
  const auto spread = [&](auto room, double most) {
    double total = 0;
    for (int i = 0; i < count(weights) && missing != 0; ++i)
      total += weights[i] * density[i] * room(fraction[i]);
    if (!(total > 0)) return;
    const double share = std::clamp(missing / total, -most, most);
    for (int i = 0; i < count(weights); ++i) fraction[i] += share * room(fraction[i]);
    missing = std::abs(share) < most ? 0 : missing - share * total;
  };
  // First within the front, then wherever there is room, and evenly if the mean is out of range.
  spread([=](double c) { return (c - range.low) * (range.high - c); },
         1 / (range.high - range.low));
  spread([&](double c) { return missing > 0 ? range.high - c : c - range.low; }, 1);
  spread([](double /*c*/) { return 1.0; }, std::numeric_limits<double>::infinity());
  for (int i = 0; i < count(weights); ++i) tracer[i] = fraction[i] * density[i];
}

bool clip_if_needed(Range range, std::span<const double> weights, const double* density,
                    double* tracer) {
  const auto [low, high] = range_of_fraction(tracer, density, count(weights));
  if (low >= range.low && high <= range.high) return false;
  clip(range, weights, density, tracer);
  return true;
}

double mean_fraction(std::span<const double> weights, const double* density, const double* tracer) {
  return std::inner_product(weights.begin(), weights.end(), tracer, 0.0) /
         std::inner_product(weights.begin(), weights.end(), density, 0.0);
}

/// The share of its departure from the mean that a fraction may keep, if it reaches `found`.
double share_within(Range range, Range found, double mean, double slack) {
  const auto share = [=](double room, double used) {
    return used > std::max(room, 0.0) + slack ? std::max(room, 0.0) / used : 1;
  };
  return std::min(share(range.high - mean, found.high - mean),
                  share(mean - range.low, mean - found.low));
}

/// One factor for all members keeps their sum. Round-off in one must not flatten the others.
void shrink_together(const TracerLimits& limits, std::span<const int> members, double slack,
                     std::span<const double> weights, const double* probed_density,
                     ConstFields probes, const double* density, Fields tracers) {
  std::array<double, TracerLimits::most_tracers> means{};
  double kept = 1;
  for (const int t : members) {
    means[t] = mean_fraction(weights, density, tracers[t]);
    const Range found =
        range_of_fraction(probes[t], probed_density, static_cast<int>(probes.stride));
    kept = std::min(kept, share_within(limits.ranges[t], found, means[t], slack));
  }
  for (const int t : members) {
    for (int i = 0; kept < 1 && i < count(weights); ++i)
      tracers[t][i] = std::lerp(means[t] * density[i], tracers[t][i], kept);
  }
}

double round_off_of(const TracerLimits::Mixture& mixture) { return 1e-14 * std::abs(mixture.sum); }

/// What clipping has done to the sum has no mean. So the members can take it back in fixed shares,
/// and keep their totals. Those that are far from their bounds take most.
void restore_sum(const TracerLimits& limits, std::span<const int> members,
                 std::span<const double> weights, const double* density, Fields tracers) {
  std::array<double, TracerLimits::most_tracers> room{};
  double sum = 0;
  for (const int t : members) {
    const double mean = mean_fraction(weights, density, tracers[t]);
    room[t] = std::max(0.0, std::min(mean - limits.ranges[t].low, limits.ranges[t].high - mean));
    sum += mean;
  }
  const double trace = 1e-3 * std::ranges::max(room);  // its round-off must not steer the others
  for (double& own : room) own = std::max(0.0, own - trace);
  const double all_room = std::reduce(room.begin(), room.end());
  for (int i = 0; all_room > 0 && i < count(weights); ++i) {
    double missing = sum * density[i];
    for (const int t : members) missing -= tracers[t][i];
    for (const int t : members) tracers[t][i] += room[t] / all_room * missing;
  }
}

}  // namespace

TACET_CPU_KERNEL void TracerLimits::impose(Fractions& fractions) const {
  using simd::Real;
  for (int t = 0; t < count(ranges); ++t)
    fractions[t] = min(max(fractions[t], Real(ranges[t].low)), Real(ranges[t].high));
  for (const auto& [members, sum] : mixtures) {
    // First those that are between their bounds, so that none appears where it is absent.
    for (const bool is_last : {false, true}) {
      Real missing(sum);
      for (const int t : members) missing -= fractions[t];
      Fractions room;
      Real all_room(1e-300);
      for (const int t : members) {
        const Real down = fractions[t] - ranges[t].low;
        const Real up = ranges[t].high - fractions[t];
        all_room += room[t] =
            max(Real(0.0), is_last ? select(missing > Real(0.0), up, down) : min(down, up));
      }
      const Real share = min(max(missing, -all_room), all_room) / all_room;
      for (const int t : members) fractions[t] += share * room[t];
    }
  }
}

void TracerLimits::impose(std::span<const double> weights, const double* density,
                          Fields tracers) const {
  constexpr int most_rounds = 4;  // shrinking, which smears, then has little left to do
  for (const Mixture& mixture : mixtures) {
    bool was_clipped = true;
    for (int round = 0; was_clipped && round < most_rounds; ++round) {
      was_clipped = false;
      for (const int t : mixture.members)
        was_clipped |= clip_if_needed(ranges[t], weights, density, tracers[t]);
      if (was_clipped) restore_sum(*this, mixture.members, weights, density, tracers);
    }
    if (was_clipped)
      shrink_together(*this, mixture.members, round_off_of(mixture), weights, density, tracers,
                      density, tracers);
  }
  for (int t = 0; t < count(ranges); ++t) clip_if_needed(ranges[t], weights, density, tracers[t]);
}

void TracerLimits::shrink(std::span<const double> weights, ConstFields probes, int first,
                          Fields values) const {
  std::bitset<most_tracers> is_done;
  const auto together = [&](std::span<const int> members, double slack) {
    shrink_together(*this, members, slack, weights, probes[0], {probes[first], probes.stride},
                    values[0], {values[first], values.stride});
    for (const int t : members) is_done.set(t);
  };
  for (const Mixture& mixture : mixtures) together(mixture.members, round_off_of(mixture));
  for (int t = 0; t < count(ranges); ++t) {
    if (!is_done[t]) together({&t, 1}, 0);
  }
}

TACET_CPU_KERNEL Range range_of_fraction(const double* tracer, const double* density, int points) {
  simd::Real low(std::numeric_limits<double>::infinity());
  simd::Real high = -low;
  simd::for_each_chunk(points, [&](auto chunk) {
    const simd::Real fraction = chunk.load(tracer) / chunk.load(density);
    low = min(low, fraction);
    high = max(high, fraction);
  });
  return {simd::smallest(low), simd::largest(high)};
}

}  // namespace tacet
