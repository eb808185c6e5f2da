#pragma once

#include "runtime/codelet.hpp"

namespace tacet {

/// What a scheduler expects of a codelet: a running mean of its measured time a cell.
///
/// Unlike StarPU's history models it has an answer for a cluster size that a mesh change has just
/// made. Without one, StarPU 1.3's modular-heteroprio policies never run the task.
class PerformanceModel {
 public:
  explicit PerformanceModel(int values_per_cell)
      : seconds_per_cell_(first_guess * values_per_cell) {}

  [[nodiscard]] double expected_microseconds(int cells) const {
    return 1 + 1e6 * cells * seconds_per_cell_;
  }

  [[nodiscard]] double expected_flops(int cells) const { return cells * flops_per_cell_; }

  /// Two workers at once may lose one measurement, which does no harm.
  void learn(int cells, double seconds, double flops) {
    flops_per_cell_.store(flops / cells, std::memory_order_relaxed);
    const double before = seconds_per_cell_.load(std::memory_order_relaxed);
    seconds_per_cell_.store(before + (seconds / cells - before) / memory,
                            std::memory_order_relaxed);
  }

 private:
  static constexpr double first_guess = 2e-9;  ///< Seconds for each value.
  static constexpr int memory = 8;             ///< In tasks.

  std::atomic<double> seconds_per_cell_;
  std::atomic<double> flops_per_cell_ = 0;  ///< Of the last task.
};

/// By codelet, and by the values in a cell.
using PerformanceModels = std::map<std::pair<const Codelet*, int>, PerformanceModel>;

}  // namespace tacet
