#pragma once

#include "runtime/performance_model.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// What each cluster's tasks are expected to take. A cluster's last times predict its next far
/// better than a mean does, as they know of its hanging faces, sides and terms.
class ClusterCosts {
 public:
  static constexpr int most_kinds = 24;
  static constexpr int on_devices(int kind) { return most_kinds / 2 + kind; }

  explicit ClusterCosts(const Scheme& scheme) : scheme_(scheme) { follow_mesh(); }

  /// A new cluster inherits from the one that had its middle. No task may be running.
  void follow_mesh();

  /// Any thread may call these. A `kind` is a codelet's own number, on one kind of worker.
  [[nodiscard]] Load load(int cluster) const;
  [[nodiscard]] bool knows(int cluster, int kind) const {
    return clusters_[cluster].of_kind[kind].seconds > 0;
  }
  [[nodiscard]] double seconds(int cluster, int kind, const PerformanceModel& model) const;
  void learn(int cluster, int kind, Load load, double seconds, const PerformanceModel& model);

  /// Only for one who may read the cluster's patches.
  void count_troubled_cells(int cluster);

 private:
  struct Measurement {
    std::atomic<Load> load{};
    std::atomic<double> seconds = 0;

    [[nodiscard]] double scaled_to(Load other, const PerformanceModel& model) const;
  };
  struct alignas(64) OfCluster {
    Key key = 0;
    std::atomic<int> troubled_cells = 0;
    std::array<Measurement, most_kinds> of_kind;
  };

  const Scheme& scheme_;
  std::vector<OfCluster> clusters_;
};

}  // namespace tacet
