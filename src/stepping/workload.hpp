#pragma once

#include <numeric>

#include "adaptation/partition.hpp"

namespace tacet {

/// The work of a round, of one rank or of several.
class Workload {
 public:
  /// Of this rank.
  void add_cluster(const Mesh& mesh, int cluster, const Tally& tally) {
    const int step_class = mesh.cluster(cluster).step_class();
    const int steps = mesh.beats() >> step_class;
    turns_ += steps;
    cell_updates_ += steps * tally.cells;
    heaviest_rank_ = weight_ += steps * weight_of(tally);
    heaviest_[step_class] += steps * weight_of(tally);
    most_updates_[step_class] += static_cast<double>(steps * tally.cells);
  }

  void add(const Workload& other) {
    turns_ = std::max(turns_, other.turns_);
    cell_updates_ += other.cell_updates_;
    weight_ += other.weight_;
    heaviest_rank_ = std::max(heaviest_rank_, other.heaviest_rank_);
    for (int k = 0; k < max_classes; ++k) {
      heaviest_[k] = std::max(heaviest_[k], other.heaviest_[k]);
      most_updates_[k] = std::max(most_updates_[k], other.most_updates_[k]);
    }
  }

  [[nodiscard]] std::int64_t cell_updates() const { return cell_updates_; }

  /// The steps of all clusters of the rank that has the most.
  [[nodiscard]] std::int64_t turns() const { return turns_; }

  /// How much longer than a balanced one a round takes, in the view of a partition. That of `work`
  /// is that each class waits for its busiest rank.
  [[nodiscard]] double imbalance(Partition partition = Partition::work) const {
    const auto sum = [](const auto& of_class) {
      return std::reduce(of_class.begin(), of_class.end());
    };
    const double share =
        partition == Partition::cells
            ? sum(most_updates_) / static_cast<double>(cell_updates_)
            : (partition == Partition::curve ? heaviest_rank_ : sum(heaviest_)) / weight_;
    return share * ranks::size() - 1;
  }

 private:
  std::int64_t turns_ = 0;
  std::int64_t cell_updates_ = 0;
  double weight_ = 0;
  std::array<double, max_classes> heaviest_{};
  std::array<double, max_classes> most_updates_{};
  double heaviest_rank_ = 0;
};

}  // namespace tacet
