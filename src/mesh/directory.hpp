#pragma once

#include <unordered_map>

#include "mesh/cluster.hpp"
#include "parallel/ranks.hpp"
#include "parallel/team.hpp"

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
  void fill(const std::vector<Cluster>& clusters, int cells) {
    const std::size_t size = std::bit_ceil(std::size_t{2} * cells + 1);
    if (size > entries_.size() || 4 * size < entries_.size()) entries_ = std::vector<Entry>(size);
    ++filling_;
    ghosts_.clear();
    keys_.resize(clusters.size());
    team::for_each(count(clusters), [&](int c) {
      keys_[c] = clusters[c].key;
      for (int i = 0; i < clusters[c].size(); ++i) {
        const Cell& cell = clusters[c].cells[i];
        std::size_t at = CellHash{}(cell);
        while (entries_[place(at)].filling.exchange(filling_) == filling_) ++at;
        entries_[place(at)].cell = cell;
        entries_[place(at)].leaf = {c, i};
      }
    });
  }

  void add_ghost(const Cell& cell, const Address& address) { ghosts_[cell] = address; }

  [[nodiscard]] std::optional<Address> find(const Cell& cell) const {
    if (const auto leaf = find_here(cell))
      return Address{keys_[leaf->cluster], ranks::rank(), leaf->index};
    if (ghosts_.empty()) return std::nullopt;
    const auto ghost = ghosts_.find(cell);
    return ghost != ghosts_.end() ? std::optional(ghost->second) : std::nullopt;
  }

  [[nodiscard]] std::optional<Leaf> find_here(const Cell& cell) const {
    for (std::size_t at = CellHash{}(cell); entries_[place(at)].filling == filling_; ++at) {
      if (entries_[place(at)].cell == cell) return entries_[place(at)].leaf;
    }
    return std::nullopt;
  }

  /// Whether it has every leaf beyond a side of a leaf, `beyond` being the cell there.
  [[nodiscard]] bool knows_neighbours(const Spacetree& tree, const Cell& beyond, int side) const {
    if (find(beyond) || (beyond.level > 0 && find(beyond.parent()))) return true;
    for (int subface = 0; subface < tree.subfaces(); ++subface) {
      if (!find(tree.child_on(beyond, opposite(side), subface))) return false;
    }
    return true;
  }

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

/// Finds the faces and borders of a cluster, all of whose neighbours are in the directory.
void link(Cluster& cluster, const Spacetree& tree, const Directory& directory);

}  // namespace tacet
