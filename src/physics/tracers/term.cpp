#include "physics/tracers/term.hpp"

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

}  // namespace tacet
