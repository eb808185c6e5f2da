// Moving the solution to another mesh or another rank. All ranks call these, with no task running.
#pragma once

#include <vector>

#include "mesh/refinement.hpp"
#include "scheme/scheme.hpp"

namespace tacet {

/// Refines and coarsens, keeping the totals and physical states. Returns the new clusters.
std::vector<int> apply_changes(Scheme& scheme, const std::vector<Change>& changes);

/// A limited cell costs about this many plain ones, with the neighbours that it drags in.
inline constexpr int limited_cell_weight = 6;

inline double weight_of(const Tally& tally) {
  return static_cast<double>(tally.cells + (limited_cell_weight - 1) * tally.limited);
}

/// Gives each rank the same weight. Returns whether any cell moved.
bool rebalance(Scheme& scheme);

}  // namespace tacet
