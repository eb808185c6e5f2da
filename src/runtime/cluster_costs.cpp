#include "runtime/cluster_costs.hpp"

#include <numeric>
#include <utility>

namespace tacet {

double ClusterCosts::Measurement::scaled_to(Load other, const PerformanceModel& model) const {
  const Load own = load;
  return model.seconds(other) * (own.cells > 0 ? seconds / model.seconds(own) : 1);
}

void ClusterCosts::follow_mesh() {
  const std::vector<OfCluster> old =
      std::exchange(clusters_, std::vector<OfCluster>(scheme_.clusters()));
  for (int c = 0; c < count(clusters_); ++c) {
    const Cluster& cluster = scheme_.mesh().cluster(c);
    clusters_[c].key = cluster.key;
    count_troubled_cells(c);
    const Key middle =
        key_in_class(cluster.step_class(), scheme_.tree().key(cluster.cells[cluster.size() / 2]));
    const auto next = std::ranges::upper_bound(old, middle, {}, &OfCluster::key);
    if (next == old.begin() || class_of(next[-1].key) != cluster.step_class()) continue;
    for (int kind = 0; kind < most_kinds; ++kind) {
      const Measurement& inherited = next[-1].of_kind[kind];
      clusters_[c].of_kind[kind].seconds.store(inherited.seconds, std::memory_order_relaxed);
      clusters_[c].of_kind[kind].load.store(inherited.load, std::memory_order_relaxed);
    }
  }
}

Load ClusterCosts::load(int cluster) const {
  return {scheme_.mesh().cluster(cluster).size(), clusters_[cluster].troubled_cells};
}

double ClusterCosts::seconds(int cluster, int kind, const PerformanceModel& model) const {
  return clusters_[cluster].of_kind[kind].scaled_to(load(cluster), model);
}

/// Halfway, so that one disturbed task does not spoil the next.
void ClusterCosts::learn(int cluster, int kind, Load load, double seconds,
                         const PerformanceModel& model) {
  Measurement& own = clusters_[cluster].of_kind.at(kind);
  if (own.seconds > 0) {
    const double expected = own.scaled_to(load, model);
    seconds = std::midpoint(expected, std::min(seconds, PerformanceModel::most_error * expected));
  }
  own.seconds.store(seconds, std::memory_order_relaxed);
  own.load.store(load, std::memory_order_release);
}

void ClusterCosts::count_troubled_cells(int cluster) {
  if (const Patches patches = scheme_.patches(cluster))
    clusters_[cluster].troubled_cells.store(patches.head->patches, std::memory_order_relaxed);
}

}  // namespace tacet
