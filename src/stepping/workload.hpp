#pragma once

#include <numeric>

#include "adaptation/remesh.hpp"

namespace tacet {

/// The work of a round, of one rank or of several.
class Workload {
 public:
  Workload() = default;
  explicit Workload(const Scheme& scheme) {
    for (int c = 0; c < scheme.clusters(); ++c) {
      const int step_class = scheme.mesh().cluster(c).step_class();
      const int steps = scheme.mesh().beats() >> step_class;
      const Tally& tally = *scheme.solution(c).tally[0];
      cell_updates_ += steps * tally.cells;
      weight_ += steps * weight_of(tally);
      heaviest_[step_class] += steps * weight_of(tally);
    }
  }

  void add(const Workload& other) {
    cell_updates_ += other.cell_updates_;
    weight_ += other.weight_;
    for (int k = 0; k < max_classes; ++k) heaviest_[k] = std::max(heaviest_[k], other.heaviest_[k]);
  }

  [[nodiscard]] std::int64_t cell_updates() const { return cell_updates_; }

  /// How much longer than a balanced one a round takes, if each class waits for its busiest rank.
  [[nodiscard]] double imbalance() const {
    return std::reduce(heaviest_.begin(), heaviest_.end()) * ranks::size() / weight_ - 1;
  }

 private:
  std::int64_t cell_updates_ = 0;
  double weight_ = 0;
  std::array<double, max_classes> heaviest_{};
};

}  // namespace tacet
