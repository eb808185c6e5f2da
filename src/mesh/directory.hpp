#pragma once

#include <atomic>
#include <optional>
#include <unordered_map>
#include <vector>

#include "mesh/cluster.hpp"

namespace tacet {

/// Where a leaf lives.
struct Address {
  Key cluster;
  int rank;
  int index;
};

/// Finds the leaves of this rank and its ghosts. Any thread may look them up.
class Directory {
 public:
  /// Forgets all that it knew, and enters the cells of these clusters, on all workers.
  void fill(const std::vector<Cluster>& clusters, int cells);
  void add_ghost(const Cell& cell, const Address& address) { ghosts_[cell] = address; }

  [[nodiscard]] std::optional<Address> find(const Cell& cell) const;
  [[nodiscard]] std::optional<Leaf> find_here(const Cell& cell) const;

  /// Whether it has every leaf beyond a side of a leaf, `beyond` being the cell there.
  [[nodiscard]] bool knows_neighbours(const Spacetree& tree, const Cell& beyond, int side) const;

 private:
  /// Of an open hash table. It is empty unless it is of the present filling, so none is cleared.
  struct Entry {
    std::atomic<std::uint64_t> filling;
    Cell cell;
    Leaf leaf;
  };
  struct CellHash {
    std::size_t operator()(const Cell& cell) const noexcept { return cell.hash().value(); }
  };

  [[nodiscard]] std::size_t place(std::size_t hash) const { return hash & (entries_.size() - 1); }

  std::vector<Entry> entries_;
  std::uint64_t filling_ = 0;
  std::vector<Key> keys_;  ///< Of the clusters.
  std::unordered_map<Cell, Address, CellHash> ghosts_;
};

}  // namespace tacet
