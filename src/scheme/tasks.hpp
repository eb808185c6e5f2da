#pragma once

#include <algorithm>
#include <vector>

#include "scheme/scheme.hpp"

namespace tacet {

/// What `predict` hands to `extrapolate`. It does not outlive them: only the hull persists.
struct Prediction {
  std::vector<int> cells;
  std::vector<Lanes> means;
};

/// The paper's tasks on the cells of one cluster. They know nothing of who calls them, or when.
/// Each returns the operations that it did.
class Tasks {
 public:
  Tasks(Scheme& scheme, int cluster);

  [[nodiscard]] CellRange all() const { return cluster_.all(); }

  /// Calls `body` with one SIMD vector's worth of cells after another.
  template <class Body>
  void for_each_batch(Body body) const {
    for (int first = 0; first < cluster_.size(); first += lane_count) {
      body(CellRange{first, std::min(first + lane_count, cluster_.size())});
    }
  }

  /// With `integrateVolume`. Passes over cells that are predicted for this step, or troubled.
  double predict(CellRange cells, const Step& step, Prediction& prediction) const;
  double extrapolate(const Step& step, Prediction& prediction) const;

  /// Both, a batch at a time, so that the prediction stays in the cache.
  double predict_and_extrapolate(CellRange cells, const Step& step) const;

  /// Has the next prediction fetch all that a fused step needs for the batch after these cells.
  void prefetch_after(CellRange cells, const Step& step) const;

  /// On the faces that these cells are the first to touch.
  double solve_riemann(CellRange cells, const Step& step) const;
  double integrate_face(CellRange cells, const Step& step) const;

  /// With the limiter's check and `calcTimeStep`.
  double update(CellRange cells) const;

 private:
  [[nodiscard]] CellArrays arrays(int cell) const;
  double predict_batch(std::span<const int> cells, const Step& step, Lanes* means) const;
  void extrapolate_batch(std::span<const int> cells, const Step& step, const Lanes* means) const;
  void select_unpredicted(CellRange cells, const Step& step, std::vector<int>& selected) const;
  [[nodiscard]] std::span<const double> other_trace(const Face& face, int parity) const;
  [[nodiscard]] std::span<double> published(const Face& face, int parity) const;
  [[nodiscard]] Lanes* means_from(Prediction& prediction, int first) const;
  void prefetch_cell(int cell) const;
  void publish(int cell, int parity) const;

  Scheme& scheme_;
  int index_;
  const Kernels& kernels_;
  const Kernels::Flops& flops_;
  const Spacetree& tree_;
  const Cluster& cluster_;
  ClusterData& data_;
  bool limiting_;
};

}  // namespace tacet
