#pragma once

#include "runtime/codelet.hpp"

namespace tacet {

/// What the time of a task grows with.
struct alignas(8) Load {
  int cells = 0;
  int troubled_cells = 0;
};

/// What a codelet takes on any cluster: a time for each cell, and more for each troubled one.
///
/// Unlike StarPU's history models it has an answer for a cluster size that a mesh change has just
/// made. Without one, StarPU 1.3's modular-heteroprio policies never run the task.
class PerformanceModel {
 public:
  explicit PerformanceModel(int values_per_cell)
      : per_cell_(first_guess * values_per_cell),
        per_troubled_cell_(first_guess * values_per_cell) {}

  [[nodiscard]] double seconds(Load load) const {
    return load.cells * per_cell_ + load.troubled_cells * per_troubled_cell_;
  }

  [[nodiscard]] double flops(int cells) const { return cells * flops_per_cell_; }

  [[nodiscard]] std::int64_t lessons() const { return lessons_; }

  /// In place of the first guess.
  void start_from(Load load, double measured) {
    per_cell_ = per_troubled_cell_ = measured / load.cells;
  }

  /// Each of the two times takes its share of the error. Two workers at once may lose one
  /// measurement, which does no harm.
  void learn(Load load, double measured, double operations) {
    const double expected = seconds(load);
    const double change = (std::min(measured / expected, most_error) - 1) / memory;
    const double share = load.cells * per_cell_ / expected;
    per_cell_.store(per_cell_ * (1 + change * share), std::memory_order_relaxed);
    per_troubled_cell_.store(per_troubled_cell_ * (1 + change * (1 - share)),
                             std::memory_order_relaxed);
    flops_per_cell_.store(operations / load.cells, std::memory_order_relaxed);
    ++lessons_;
  }

  /// A task that takes longer, over what was expected, has most likely lost its core.
  static constexpr double most_error = 3;

 private:
  static constexpr double first_guess = 2e-9;  ///< Seconds for each value.
  static constexpr int memory = 8;             ///< In tasks.

  std::atomic<double> per_cell_;
  std::atomic<double> per_troubled_cell_;
  std::atomic<double> flops_per_cell_ = 0;  ///< Of the last task.
  std::atomic<std::int64_t> lessons_ = 0;
};

/// By codelet, and by the values in a cell.
using PerformanceModels = std::map<std::pair<const Codelet*, int>, PerformanceModel>;

}  // namespace tacet
