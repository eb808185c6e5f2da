#pragma once

#include "physics/tracers/tracers.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// Keeps each fraction within its range, which it finds when the run starts.
class TracerBounds final : public Term {
 public:
  /// `physics` reads the same `ranges`. The run stops at the time `end`.
  TracerBounds(const Problem& problem, double end, const Physics& physics,
               std::shared_ptr<TracerRanges> ranges)
      : problem_(problem), end_(end), physics_(physics), ranges_(std::move(ranges)) {}

  void after_corrector(const Physics& physics, const Basis& basis,
                       const Corrected& step) const override;
  void bound(const Basis& basis, double* values) const override;
  void bound_parts(const Basis& basis, ConstFields parts, double* values) const override;
  void bound_samples(const Basis& basis, const double* values, Fields samples) const override;
  void check_inflow(const std::string& origin, double time,
                    std::span<const State> primitives) const override;

  bool start(const Scheme& scheme) override;
  [[nodiscard]] Lists stored() const override;
  void resume(const Lists& lists) override;

 private:
  const Problem& problem_;
  double end_;
  const Physics& physics_;
  std::shared_ptr<TracerRanges> ranges_;
};

Range range_of_fraction(const double* tracer, const double* density, int points);

/// Clips a fraction to its range, and gives what was cut off to the cell's other points. That
/// keeps the total and leaves the gas alone. It smears a front far less than scaling about the
/// mean.
void clip(Range range, const Basis& basis, const double* density, double* tracer);

/// What the initial data have and the boundaries bring, with a small margin. There are none if the
/// gas is forced, which may make any fraction. All ranks call this.
TracerRanges first_tracer_ranges(const Scheme& scheme, double end);

/// Those of a checkpoint stay, unless the boundaries now bring more.
TracerRanges resumed_tracer_ranges(const Problem& problem, int first_tracer, double end,
                                   TracerRanges stored);

}  // namespace tacet
