#pragma once

#include "pde/metric.hpp"

namespace tacet {

/// The terms of the subcells of a curved cell. The normals are means over their faces, so those of
/// each subcell close.
class SubcellMetric {
 public:
  /// This thread's. It is found anew for each cell, as keeping it would take more memory than the
  /// subcells do.
  static const SubcellMetric& of(const Metric& metric, const Basis& subcells);

  const double* per_volume = nullptr;
  std::array<Fields, 6> normals;             ///< On each side of each subcell.
  std::array<Fields, 3> gradients;           ///< Of each coordinate of the box.
  std::array<std::bitset<3>, 3> components;  ///< Those of each gradient that are not 0.

 private:
  void find(const Metric& metric, const Basis& subcells);

  std::pair<std::uint64_t, int> key_;
  std::pair<int, int> sizes_;
  std::array<Matrix, 2> on_faces_;  ///< The lower and the upper ones along a line.
  Buffer room_;
};

}  // namespace tacet
