#pragma once

#include <unordered_map>

#include "mesh/cluster.hpp"

namespace tacet {

/// Where a leaf lives.
struct Address {
  Key cluster;
  int rank;
  int index;
};

struct CellHash {
  std::size_t operator()(const Cell& cell) const noexcept { return cell.hash().value(); }
};

/// The leaves of this rank and its ghosts.
using Directory = std::unordered_map<Cell, Address, CellHash>;

/// Finds the faces and borders of a cluster, all of whose neighbours are in the directory.
void link(Cluster& cluster, const Spacetree& tree, const Directory& directory);

/// Whether the directory has every leaf beyond a side of a leaf, `beyond` being the cell there.
bool knows_neighbours(const Directory& directory, const Spacetree& tree, const Cell& beyond,
                      int side);

}  // namespace tacet
