#pragma once

#include "physics/rates/formulas.hpp"
#include "state/term.hpp"

namespace tacet {

/// Where the rates are gentle, they are a part of the step, at its full order. A cell in which they
/// are stiff follows them apart from the step, so no other cell waits for them.
class RatesTerm final : public Term {
 public:
  RatesTerm(RateFormulas rates, double stability_limit)
      : rates_(std::move(rates)), stability_limit_(stability_limit) {
    for (int a = 0; a < rates_.size(); ++a) {
      const int axis = rates_.variables[a] - Fluid::velocity;
      if (axis >= 0 && axis < rates_.fluid.velocities) forces_.push_back(a);
    }
  }

  [[nodiscard]] bool acts_within_steps() const override { return true; }
  [[nodiscard]] bool keeps_notes() const override { return true; }
  [[nodiscard]] std::unique_ptr<BatchTerm> join_ladder(const Rates& rates,
                                                       const BatchStep& step) const override;
  void add_drift(const Sites& sites, double dt, Fields rate) const override;
  void after_volumes(const VolumeStep& step) const override;
  void after_corrector(const Physics& physics, const Basis& basis,
                       const Corrected& step) const override;
  [[nodiscard]] double signal_rate(const Basis& basis, const CellArrays& cell,
                                   double rate) const override;

  [[nodiscard]] int sums() const override { return rates_.size(); }
  void measure(const Context& context, const Solution& solution, const Patches& patches,
               double time, double* sums) const override;
  [[nodiscard]] std::vector<Figure> figures(const double* sums) const override;
  [[nodiscard]] const char* keeps_on_cpu(const Context& /*context*/) const override {
    return "[rates]";
  }

  /// Advances a cell's `values` by the rates alone, over the given shares of its step. What that
  /// adds goes to its notes. Values that are not physical stay as they are.
  void follow(const Basis& basis, const CellArrays& cell, double from, double to,
              double* values) const;

  [[nodiscard]] const RateFormulas& rates() const { return rates_; }

 private:
  RateFormulas rates_;
  double stability_limit_;
  std::vector<int> forces_;  ///< The formulas that add to a momentum.
};

}  // namespace tacet
