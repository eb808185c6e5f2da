#include "mesh/directory.hpp"

#include <bit>

#include "parallel/ranks.hpp"
#include "parallel/team.hpp"

namespace tacet {

void Directory::fill(const std::vector<Cluster>& clusters, int cells) {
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

std::optional<Leaf> Directory::find_here(const Cell& cell) const {
  for (std::size_t at = CellHash{}(cell); entries_[place(at)].filling == filling_; ++at) {
    if (entries_[place(at)].cell == cell) return entries_[place(at)].leaf;
  }
  return std::nullopt;
}

std::optional<Address> Directory::find(const Cell& cell) const {
  if (const auto leaf = find_here(cell))
    return Address{keys_[leaf->cluster], ranks::rank(), leaf->index};
  if (ghosts_.empty()) return std::nullopt;
  const auto ghost = ghosts_.find(cell);
  return ghost != ghosts_.end() ? std::optional(ghost->second) : std::nullopt;
}

bool Directory::knows_neighbours(const Spacetree& tree, const Cell& beyond, int side) const {
  if (find(beyond) || (beyond.level > 0 && find(beyond.parent()))) return true;
  for (int subface = 0; subface < tree.subfaces(); ++subface) {
    if (!find(tree.child_on(beyond, opposite(side), subface))) return false;
  }
  return true;
}

}  // namespace tacet
