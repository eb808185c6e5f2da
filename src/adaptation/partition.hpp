// How the ranks share the cells.
#pragma once

#include "state/scheme.hpp"

namespace tacet {

enum class Partition {
  work,   ///< Each rank gets the same weight of each class,
  cells,  ///< or the same number of its cells,
  curve   ///< or one stretch of the curve, with the same weight of a round.
};

/// A limited cell costs about this many plain ones, with the neighbours that it drags in.
inline constexpr int limited_cell_weight = 6;

inline double weight_of(const Tally& tally) {
  return static_cast<double>(tally.cells + (limited_cell_weight - 1) * tally.limited);
}

std::vector<int> weights_of_cells(const Scheme& scheme);

/// The rank that each cell should go to. All ranks call this.
std::vector<int> ranks_of_cells(const Scheme& scheme, Partition partition);

}  // namespace tacet
