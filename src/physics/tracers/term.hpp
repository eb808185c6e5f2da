#pragma once

#include "physics/tracers/tracers.hpp"
#include "state/term.hpp"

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

}  // namespace tacet
