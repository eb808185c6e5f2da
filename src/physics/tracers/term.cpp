#include "physics/tracers/term.hpp"
namespace tacet {

void TracerBounds::after_corrector(const Physics& /*physics*/, const Basis& basis,
                                   const Corrected& step) const {
  for (const CellArrays& cell : step.cells) bound(cell.shape.weighted(basis), cell.update);
}

void TracerBounds::bound(const Basis& basis, double* values) const {
  const int points = basis.points();
  limits_->impose(std::span(basis.weights(), points), values,
                  {values + physics_.first_passive() * points, points});
}

void TracerBounds::bound_parts(const Basis& basis, ConstFields parts, double* values) const {
  limits_->shrink(std::span(basis.weights(), basis.points()), parts, physics_.first_passive(),
                  {values, basis.points()});
}

/// A mean that is out of range is not hidden.
void TracerBounds::bound_samples(const Basis& basis, const double* values, Fields samples) const {
  if (!basis.is_polynomial()) return;
  State means;
  basis.means(values, physics_.fields(), means.data());
  const int first = physics_.first_passive();
  TracerLimits limits = *limits_;
  for (int v = first; auto& [low, high] : limits.ranges) {
    low = std::min(low, means[v] / means[0]);
    high = std::max(high, means[v++] / means[0]);
  }
  simd::for_each_chunk(static_cast<int>(samples.stride), [&](auto chunk) {
    TracerLimits::Fractions fractions;
    for (int t = 0; t < count(limits.ranges); ++t) fractions[t] = chunk.load(samples[first + t]);
    limits.impose(fractions);
    for (int t = 0; t < count(limits.ranges); ++t) chunk.store(fractions[t], samples[first + t]);
  });
}

/// The fluxes would cut such a fraction down to its range, or to its sum.
void TracerBounds::check_inflow(const std::string& origin, double time,
                                std::span<const State> primitives) const {
  constexpr double overlooked = 0.01;  // a share of the range
  for (const State& w : primitives) {
    for (int v = physics_.first_passive(); const auto [low, high] : limits_->ranges) {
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
    for (const auto& [members, sum] : limits_->mixtures) {
      double given = 0;
      for (const int t : members) given += w[physics_.first_passive() + t];
      if (std::abs(given - sum) <=
          overlooked * (limits_->ranges[members[0]].high - limits_->ranges[members[0]].low))
        continue;
      throw Error(
          1,
          fmt::format(
              "{}: at t = {:g} it brings tracers with a sum of {:g}, but the search before the "
              "run found only {:g}. Let that value last longer or cover more.",
              origin, time, given, sum),
          Error::on_this_rank);
    }
  }
}

/// The ranges bound the polynomials of limited cells, which must then be made again.
bool TracerBounds::start(const Scheme& scheme) {
  *limits_ = first_tracer_limits(scheme, end_);
  return !limits_->ranges.empty();
}

Term::Lists TracerBounds::stored() const {
  std::vector<double> ends;
  for (const auto [low, high] : limits_->ranges) ends.insert(ends.end(), {low, high});
  std::vector<double> sums;
  for (const auto& [members, sum] : limits_->mixtures) {
    int bits = 0;
    for (const int t : members) bits |= 1 << t;
    sums.insert(sums.end(), {static_cast<double>(bits), sum});
  }
  return {{"tracer_ranges", ends}, {"tracer_sums", sums}};
}

void TracerBounds::resume(const Lists& lists, int stored_variables, double time) {
  const std::vector<double>& ends = lists.at("tracer_ranges");
  const std::vector<double>& sums = lists.at("tracer_sums");
  const int tracers = std::min(count(ends) / 2, physics_.traits().passive);
  if (tracers != stored_variables - physics_.first_passive()) return;  // they were not known
  TracerLimits old;
  for (int i = 0; i < 2 * tracers; i += 2) old.ranges.push_back({ends[i], ends[i + 1]});
  for (int i = 0; i + 1 < count(sums); i += 2)
    old.mixtures.push_back({members_of(static_cast<int>(sums[i]), tracers), sums[i + 1]});
  for (int v = stored_variables; v < physics_.variables(); ++v)
    old.ranges.push_back(range_of_new_tracer(problem_, v, time));
  *limits_ = resumed_tracer_limits(problem_, physics_.first_passive(), end_, std::move(old));
}

}  // namespace tacet
