#include "physics/tracers/term.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

void TracerBounds::after_corrector(const Physics& /*physics*/, const Basis& basis,
                                   const Corrected& step) const {
  for (const CellArrays& cell : step.cells) bound(basis, cell.update);
}

void TracerBounds::bound(const Basis& basis, double* values) const {
  double* tracer = values + physics_.first_passive() * basis.points();
  for (const Range& range : *ranges_) {
    const auto [low, high] = range_of_fraction(tracer, values, basis.points());
    if (low < range.low || high > range.high) clip(range, basis, values, tracer);
    tracer += basis.points();
  }
}

/// Scales each fraction about its mean, until its means over all parts are in range.
void TracerBounds::bound_parts(const Basis& basis, ConstFields parts, double* values) const {
  State means;
  basis.means(values, physics_.fields(), means.data());
  const auto share = [](double room, double used) {
    return used > std::max(room, 0.0) ? std::max(room, 0.0) / used : 1;
  };
  const Fields q{values, basis.points()};
  for (int v = physics_.first_passive(); const Range& range : *ranges_) {
    const double mean = means[v] / means[0];
    const auto [low, high] = range_of_fraction(parts[v], parts[0], static_cast<int>(parts.stride));
    const double kept =
        std::min(share(range.high - mean, high - mean), share(mean - range.low, mean - low));
    for (int i = 0; kept < 1 && i < basis.points(); ++i)
      q[v][i] = std::lerp(mean * q[0][i], q[v][i], kept);
    ++v;
  }
}

void TracerBounds::bound_samples(const Basis& basis, const double* values, Fields samples) const {
  if (!basis.is_polynomial()) return;
  State means;
  basis.means(values, physics_.fields(), means.data());
  for (int v = physics_.first_passive(); const auto [low, high] : *ranges_) {
    const double mean = means[v] / means[0];
    for (double& value : std::span(samples[v++], samples.stride))
      value = std::clamp(value, std::min(low, mean), std::max(high, mean));
  }
}

/// The fluxes would cut such a fraction down to its range.
void TracerBounds::check_inflow(const std::string& origin, double time,
                                std::span<const State> primitives) const {
  constexpr double overlooked = 0.01;  // a share of the range
  for (const State& w : primitives) {
    for (int v = physics_.first_passive(); const auto [low, high] : *ranges_) {
      if (std::max(low - w[v], w[v] - high) > overlooked * (high - low)) {
        throw Error(
            1,
            fmt::format("{}: at t = {:g} it brings {} = {:g}, but the search before the run "
                        "found only {:g} to {:g}. Let that value last longer or cover more, "
                        "or give it somewhere in [initial].",
                        origin, time, physics_.names().primitive[v], w[v], low, high),
            Error::on_this_rank);
      }
      ++v;
    }
  }
}

/// The ranges bound the polynomials of limited cells, which must then be made again.
bool TracerBounds::start(const Scheme& scheme) {
  *ranges_ = first_tracer_ranges(scheme, end_);
  return !ranges_->empty();
}

Term::Lists TracerBounds::stored() const {
  std::vector<double> ends;
  for (const auto [low, high] : *ranges_) ends.insert(ends.end(), {low, high});
  return {{"tracer_ranges", ends}};
}

void TracerBounds::resume(const Lists& lists) {
  const std::vector<double>& ends = lists.at("tracer_ranges");
  TracerRanges old;
  for (int i = 0; i + 1 < count(ends); i += 2) old.push_back({ends[i], ends[i + 1]});
  *ranges_ = resumed_tracer_ranges(problem_, physics_.first_passive(), end_, std::move(old));
}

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
