#pragma once

#include <vector>

#include "scheme/scheme.hpp"

namespace tacet {

/// Redoes one step of the troubled cells by finite volumes. Their neighbours swap their own flux
/// on the shared faces for the finite-volume flux, so that nothing is lost.
class Limiter {
 public:
  /// All ranks make one, once every cell has been checked.
  Limiter(Scheme& scheme, const Step& step);

  /// Those with a troubled cell or a neighbour of one. Each takes the three tasks below, in order,
  /// which return the operations that they did.
  [[nodiscard]] const std::vector<int>& clusters() const { return clusters_; }

  /// Rolls troubled cells and their halo back, onto subcells.
  double project_halo(int cluster) const;

  /// Needs the halo of the neighbouring clusters, those of other ranks by `exchange_halos`.
  double solve_finite_volumes(int cluster) const;
  double reconstruct(int cluster) const;

  void exchange_halos() const;

 private:
  [[nodiscard]] bool is_involved(const Cluster& cluster, const Face& face) const;
  void select_patches(int cluster) const;
  void advance_subcells(int cluster, int patch) const;
  void swap_fluxes(int cluster, int cell, const std::vector<bool>& solved) const;

  Scheme& scheme_;
  const Subcells& subcells_;
  const Kernels& finite_volumes_;
  Step step_;
  std::vector<char> troubled_;  ///< As `Mesh::share` leaves it.
  std::vector<int> clusters_;
};

}  // namespace tacet
