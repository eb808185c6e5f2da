#pragma once

#include "physics/potential/atmosphere.hpp"
#include "state/term.hpp"

namespace tacet {

/// Gives cells their atmosphere, and takes the error of its stress out of their predictor.
class Balancing final : public Term {
 public:
  Balancing(const Atmosphere& atmosphere, const PotentialLayout& layout)
      : atmosphere_(atmosphere), at_(layout) {}

  [[nodiscard]] bool acts_within_steps() const override { return true; }
  [[nodiscard]] std::unique_ptr<BatchTerm> join_ladder(const Rates& rates,
                                                       const BatchStep& step) const override;
  [[nodiscard]] const char* keeps_on_cpu(const Context& /*context*/) const override {
    return "equation.potential";
  }

  void complete_initial(const Spacetree& tree, const Cell& cell, std::span<const Point> places,
                        Fields values) const override {
    atmosphere_.complete(tree, cell, places, values);
  }

 private:
  const Atmosphere& atmosphere_;
  PotentialLayout at_;
};

}  // namespace tacet
