#include "physics/tracers/bounds.hpp"

#include <cmath>

#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

void clip(Physics::Range range, const Basis& basis, const double* density, double* tracer) {
  double* fraction = tracer;
  double missing = 0;
  for (int i = 0; i < basis.points(); ++i) {
    const double clipped = std::clamp(tracer[i] / density[i], range.low, range.high);
    missing += basis.weights()[i] * (tracer[i] - clipped * density[i]);
    fraction[i] = clipped;
  }
  const auto spread = [&](auto room, double most) {
    double total = 0;
    for (int i = 0; i < basis.points() && missing != 0; ++i)
      total += basis.weights()[i] * density[i] * room(fraction[i]);
    if (!(total > 0)) return;
    const double share = std::clamp(missing / total, -most, most);
    for (int i = 0; i < basis.points(); ++i) fraction[i] += share * room(fraction[i]);
    missing = std::abs(share) < most ? 0 : missing - share * total;
  };
  // First within the front, then wherever there is room, and evenly if the mean is out of range.
  spread([=](double c) { return (c - range.low) * (range.high - c); },
         1 / (range.high - range.low));
  spread([&](double c) { return missing > 0 ? range.high - c : c - range.low; }, 1);
  spread([](double /*c*/) { return 1.0; }, std::numeric_limits<double>::infinity());
  for (int i = 0; i < basis.points(); ++i) tracer[i] = fraction[i] * density[i];
}

}  // namespace

TACET_KERNEL Physics::Range range_of_fraction(const double* tracer, const double* density,
                                              int points) {
  simd::Real low(std::numeric_limits<double>::infinity());
  simd::Real high = -low;
  simd::for_each_chunk(points, [&](auto chunk) {
    const simd::Real fraction = chunk.load(tracer) / chunk.load(density);
    low = min(low, fraction);
    high = max(high, fraction);
  });
  return {simd::smallest(low), simd::largest(high)};
}

void bound_tracers(const Physics& physics, const Basis& basis, double* values) {
  double* tracer = values + physics.first_tracer() * basis.points();
  for (const Physics::Range& range : physics.tracer_ranges()) {
    const auto [low, high] = range_of_fraction(tracer, values, basis.points());
    if (low < range.low || high > range.high) clip(range, basis, values, tracer);
    tracer += basis.points();
  }
}

void bound_parts(const Physics& physics, const Basis& basis, ConstFields parts, double* values) {
  State means;
  basis.means(values, physics.fields(), means.data());
  const auto share = [](double room, double used) {
    return used > std::max(room, 0.0) ? std::max(room, 0.0) / used : 1;
  };
  const Fields q{values, basis.points()};
  for (int v = physics.first_tracer(); const Physics::Range& range : physics.tracer_ranges()) {
    const double mean = means[v] / means[0];
    const auto [low, high] = range_of_fraction(parts[v], parts[0], static_cast<int>(parts.stride));
    const double kept =
        std::min(share(range.high - mean, high - mean), share(mean - range.low, mean - low));
    for (int i = 0; kept < 1 && i < basis.points(); ++i)
      q[v][i] = std::lerp(mean * q[0][i], q[v][i], kept);
    ++v;
  }
}

}  // namespace tacet
