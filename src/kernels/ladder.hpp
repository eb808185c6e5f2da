#pragma once

#include <array>
#include <vector>

#include "kernels/kernels.hpp"
#include "kernels/lines.hpp"

namespace tacet {

/// What a predictor yields for a batch: means over the step, node by node.
struct TimeMeans {
  Lanes* state;
  std::array<Lanes*, 3> flux;
  Lanes* change;  ///< Of dt (S - B . grad Q). Only for equations that have such terms.
};

/// The predictor that gains one order a stage, and so spends only k time nodes on stage k. For a
/// linear PDE it is a Taylor series.
class Ladder {
 public:
  Ladder(const Physics& physics, int degree, int time_order);

  void predict(LaneStates start, const std::array<Lanes, 3>& dt_over_width, double dt,
               const TimeMeans& means) const;

  /// A cell's operations.
  [[nodiscard]] double flops() const;

 private:
  struct Work;

  void climb(Work& work) const;
  void sum_taylor_series(Work& work) const;
  void replace_by_rate(Work& work, Lanes* slice) const;
  void add_local_terms(Work& work, const Lanes* slice, double weight, Lanes* sum) const;
  [[nodiscard]] LineLayout along(int axis, int nodes, int fields) const;

  const Physics& physics_;
  const LineKernels& lines_;
  int per_axis_;
  int nodes_;
  int slice_;
  bool local_terms_;
  Matrix derivative_;
  std::vector<Matrix> to_next_stage_;  ///< Rates at k times to the states of stage k + 1.
  std::vector<double> final_weights_;
};

}  // namespace tacet
