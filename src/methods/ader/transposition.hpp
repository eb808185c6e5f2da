#pragma once

#include <array>
#include <vector>

#include "tacet/detail/lanes.hpp"

namespace tacet {

/// Moves arrays between the layout of storage, cell by cell, and that of the predictor, where a
/// SIMD lane is a cell.
class Transposition {
 public:
  /// Consecutive groups of fields. A cell stores each field by field, the lanes node by node.
  /// The fields are numbered through all groups, and a cell does not store those that are `absent`.
  Transposition(int points, const std::vector<int>& groups, const std::vector<bool>& absent = {});

  /// The number of `Lanes` that both directions touch: the values, and one for the padding.
  [[nodiscard]] int size() const { return size_; }

  void gather(const std::array<const double*, lane_count>& cells, Lanes* lanes) const;
  /// Where a cell is named twice, the lower lane counts.
  void scatter(const Lanes* lanes, const std::array<double*, lane_count>& cells) const;

 private:
  std::vector<int> place_;
  int size_ = 0;
};

}  // namespace tacet
