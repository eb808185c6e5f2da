#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "mesh/mesh.hpp"
#include "scheme/cluster_data.hpp"
#include "scheme/discretisation.hpp"
#include "scheme/step_size.hpp"

namespace tacet {

/// One cell's solution in the best form that it has: its subcells, if it is limited.
struct CellView {
  const Cell& cell;
  const Basis& basis;
  const double* values;
  bool limited;
};

/// The solution on this rank's part of the mesh.
class Scheme {
 public:
  /// The arrays are allocated, but hold no solution yet.
  Scheme(const Problem& problem, const Discretisation& method, Mesh mesh);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Discretisation& method() const { return method_; }
  [[nodiscard]] const Physics& physics() const { return method_.physics(); }
  [[nodiscard]] const Kernels& kernels() const { return method_.kernels(); }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const Spacetree& tree() const { return mesh_.tree(); }
  [[nodiscard]] int clusters() const { return count(data_); }
  [[nodiscard]] ClusterData& data(int cluster) { return data_[cluster]; }
  [[nodiscard]] const ClusterData& data(int cluster) const { return data_[cluster]; }
  [[nodiscard]] CellView view(int cluster, int cell) const;

  /// The records of a border that this rank fills, and those that its peer fills.
  [[nodiscard]] std::span<double> outgoing(BorderRef ref, int parity) const;
  [[nodiscard]] std::span<double> incoming(BorderRef ref, int parity) const;

  /// `calcTimeStep`, and all else that is derived from a cell's solution.
  void survey(int cluster, int cell);

  /// Takes a cell's solution from elsewhere, with subcells if it is limited, and surveys it.
  void assign(int cluster, int cell, const double* solution, const double* subcells);

  /// Sums up a cluster's surveys, and all of this rank's clusters.
  void tally(int cluster);
  [[nodiscard]] Tally tally() const;

  /// As `Mesh::replace`. Returns the new clusters, which hold no solution yet. What the dissolved
  /// ones held moves to `retired`, so that pointers to their solutions stay valid.
  std::vector<int> replace(const std::vector<bool>& dissolved, std::span<const Cell> leaves,
                           std::vector<ClusterData>& retired);

  /// Of every leaf's position and bits. All ranks call this.
  [[nodiscard]] std::uint64_t checksum() const;
  [[nodiscard]] std::size_t bytes() const;

 private:
  void allocate_cells(int cluster);
  void allocate_faces(int cluster);
  void place_sources();

  const Problem& problem_;
  const Discretisation& method_;
  Mesh mesh_;
  std::vector<ClusterData> data_;
};

}  // namespace tacet
