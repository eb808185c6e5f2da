#pragma once

#include "state/cluster_data.hpp"

namespace tacet {

/// One who may keep the clusters' data in another memory.
class Keeper {
 public:
  virtual ~Keeper() = default;

  /// Brings a cluster's solution home, to be read. Any thread may ask.
  virtual void fetch(int cluster) = 0;
  /// Brings all solutions home, and drops all copies. No task may be pending.
  virtual void give_back() = 0;
};

/// The solution on this rank's part of the mesh. No task sees it as a whole.
class Scheme {
 public:
  /// The arrays are allocated, but hold no solution yet. They have room for the tallies of a
  /// `window`.
  Scheme(const Problem& problem, const Discretisation& method, Mesh mesh, int window);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Discretisation& method() const { return method_; }
  [[nodiscard]] const Physics& physics() const { return method_.physics(); }
  [[nodiscard]] const Kernels& kernels() const { return method_.kernels(); }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const Spacetree& tree() const { return mesh_.tree(); }
  [[nodiscard]] int clusters() const { return count(data_); }
  [[nodiscard]] std::vector<int> all_clusters() const;
  [[nodiscard]] Context context(int cluster) const {
    return {problem_,
            method_,
            tree(),
            mesh_.cluster(cluster),
            data_[cluster].forcings,
            data_[cluster].receivers,
            data_[cluster].auxiliaries,
            data_[cluster].locations,
            extent_,
            window_};
  }

  /// For those who run tasks. A prediction has none here, as it lives only from one to the next.
  [[nodiscard]] std::span<std::byte> memory(const DataId& id);
  [[nodiscard]] std::size_t bytes_of(const DataId& id) const;

  void set_keeper(Keeper* keeper) { keeper_ = keeper; }

  /// For work between the steps. Of the `reports`, only the tallies and samples are up to date.
  [[nodiscard]] const Solution reports(int cluster) const;
  [[nodiscard]] Solution solution(int cluster);
  [[nodiscard]] const Solution solution(int cluster) const;
  [[nodiscard]] Patches patches(int cluster);
  [[nodiscard]] const Patches patches(int cluster) const;
  [[nodiscard]] CellView view(int cluster, int cell) const {
    return {context(cluster), cell, solution(cluster), patches(cluster)};
  }
  /// Calls `body` with the view of each cell of a cluster, or of this rank.
  template <class Body>
  void for_each_view(int cluster, Body body) const {
    for (int cell = 0; cell < mesh_.cluster(cluster).size(); ++cell) body(view(cluster, cell));
  }
  template <class Body>
  void for_each_view(Body body) const {
    for (int cluster = 0; cluster < clusters(); ++cluster) for_each_view(cluster, body);
  }

  /// Takes a cell's solution from elsewhere, with subcells if it is limited. Its auxiliary rows
  /// become 0.
  void assign(Leaf leaf, const double* values, const double* subcells);

  /// Of the solutions that are assigned from now on.
  void set_time(double time) { time_ = time; }

  /// Once all of a cluster's cells are assigned.
  void sum_up(int cluster);
  [[nodiscard]] Tally tally() const;

  /// From the tally of all ranks. Predictors do not read it, and may be running.
  void set_extent(const Extent& extent) { extent_ = extent; }
  [[nodiscard]] const Extent& extent() const { return extent_; }

  /// As `Mesh::replace`. Returns the new clusters, which hold no solution yet. What the dissolved
  /// ones held moves to `retired`, so that pointers to their solutions stay valid.
  std::vector<int> replace(const std::vector<bool>& dissolved, std::span<const Cell> leaves,
                           const Classes& classes, std::vector<ClusterData>& retired);

  /// Of the solution, so that steps can be taken back. It lasts until the mesh changes.
  void keep_copy();
  void return_to_copy();

  /// Takes the page faults that the first step would otherwise take.
  void touch();

  /// Of every leaf's position and bits. All ranks call this.
  [[nodiscard]] std::uint64_t checksum() const;
  [[nodiscard]] std::size_t bytes() const;

 private:
  void allocate_cells(int cluster);
  void allocate_faces(int cluster);
  void allocate_incoming();
  void place_terms(const std::vector<int>& fresh);
  void place_receivers();

  const Problem& problem_;
  const Discretisation& method_;
  Mesh mesh_;
  std::vector<ClusterData> data_;
  std::vector<ChannelData> incoming_;
  int window_;
  Extent extent_;
  double time_ = 0;
  Keeper* keeper_ = nullptr;
};

}  // namespace tacet
