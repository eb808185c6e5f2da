#pragma once

#include "physics/tracers/tracers.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// Keeps the fractions within their limits, which it finds when the run starts.
class TracerBounds final : public Term {
 public:
  /// `physics` reads the same `limits`. The run stops at the time `end`.
  TracerBounds(const Problem& problem, double end, const Physics& physics,
               std::shared_ptr<TracerLimits> limits)
      : problem_(problem), end_(end), physics_(physics), limits_(std::move(limits)) {}

  void after_corrector(const Physics& physics, const Basis& basis,
                       const Corrected& step) const override;
  void bound(const Basis& basis, double* values) const override;
  void bound_parts(const Basis& basis, ConstFields parts, double* values) const override;
  void bound_samples(const Basis& basis, const double* values, Fields samples) const override;
  void check_inflow(const std::string& origin, double time,
                    std::span<const State> primitives) const override;

  bool start(const Scheme& scheme) override;
  [[nodiscard]] Lists stored() const override;
  void resume(const Lists& lists, int stored_variables, double time) override;

 private:
  const Problem& problem_;
  double end_;
  const Physics& physics_;
  std::shared_ptr<TracerLimits> limits_;
};

/// Without an end, an inflow that changes in time cannot be searched.
bool limits_can_be_known(const Problem& problem, double end);

/// What the initial data have, and the sides and sources bring. All ranks call this.
TracerLimits first_tracer_limits(const Scheme& scheme, double end);

/// Of one that a restart adds at a time.
Range range_of_new_tracer(const Problem& problem, int variable, double time);

/// Those of a checkpoint stay, unless the sides or sources now bring more.
TracerLimits resumed_tracer_limits(const Problem& problem, int first_tracer, double end,
                                   TracerLimits stored);

/// The tracers whose bits are set.
std::vector<int> members_of(int bits, int tracers);

}  // namespace tacet
