#include "physics/tracers/term.hpp"

#include "tacet/detail/simd.hpp"

namespace tacet {
void clip(Range range, const Basis& basis, const double* density, double* tracer) {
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

TACET_KERNEL Range range_of_fraction(const double* tracer, const double* density, int points) {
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
