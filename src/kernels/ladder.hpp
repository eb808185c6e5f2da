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

  /// Returns the operations that it did for each cell.
  double predict(LaneStates start, const std::array<Lanes, 3>& dt_over_width, double dt,
                 Batch cells, const TimeMeans& means, Prefetcher& prefetcher) const;

 private:
  struct Work;

  /// From the rates at the k Gauss times of stage k.
  struct Stage {
    Matrix to_next;        ///< To the states of the next stage,
    Matrix to_final;       ///< to those that are averaged,
    Matrix to_last_terms;  ///< and to the last two terms of the state's Taylor series.
    Matrix of_forcing;     ///< From a forcing's own times to what this stage takes of it.
  };

  [[nodiscard]] const Lanes* climb(Work& work) const;
  [[nodiscard]] LaneSet settled_cells(Work& work, const Stage& stage, LaneSet candidates) const;
  [[nodiscard]] const Lanes* sum_taylor_series(Work& work) const;
  void find_rate(Work& work, const Lanes* states, Lanes* rate) const;
  void add_forcing(const Work& work, const Stage& stage, int row, Lanes* slice) const;
  void add_local_terms(Work& work, const Lanes* slice, double weight, Lanes* sum) const;
  [[nodiscard]] LineLayout along(int axis, int nodes, int fields) const;

  const Physics& physics_;
  const LineKernels& lines_;
  int per_axis_;
  int nodes_;
  int slice_;
  bool local_terms_;
  double rate_flops_;
  EvenOddMatrix derivative_;
  std::vector<Stage> stages_;
  std::vector<double> final_weights_;
};

}  // namespace tacet
