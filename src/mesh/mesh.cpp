#include "mesh/mesh.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "numerics/lanes.hpp"

namespace tacet {

Mesh::Mesh(Spacetree tree, const std::vector<Cell>& leaves, ClusterSize cluster_size)
    : tree_(std::move(tree)), cluster_size_(std::move(cluster_size)) {
  directory_.reserve(leaves.size());
  replace({}, leaves);
}

int Mesh::owner(Key key) const {
  const auto after = std::ranges::upper_bound(first_key_of_rank_, key);
  return std::max(0, static_cast<int>(after - first_key_of_rank_.begin()) - 1);
}

std::optional<Mesh::Leaf> Mesh::leaf_at(const Point& point) const {
  for (Cell cell = tree_.finest_at(point); cell.level >= 0; cell = cell.parent()) {
    const auto found = directory_.find(cell);
    if (found == directory_.end() || found->second.rank != ranks::rank()) continue;
    const auto home = std::ranges::lower_bound(clusters_, found->second.cluster, {}, &Cluster::key);
    return Leaf{static_cast<int>(home - clusters_.begin()), found->second.index};
  }
  return std::nullopt;
}

void Mesh::add_misfits(std::vector<bool>& dissolved) const {
  const int size = cluster_size();
  for (int c = 0; c < count(clusters_); ++c) {
    if (clusters_[c].size() > 2 * size) dissolved[c] = true;
    if (c > 0 && clusters_[c - 1].size() + clusters_[c].size() <= size) {
      dissolved[c - 1] = dissolved[c] = true;
    }
  }
}

std::vector<int> Mesh::replace(const std::vector<bool>& dissolved, std::span<const Cell> leaves) {
  for (const Cell& ghost : std::exchange(ghosts_, {})) directory_.erase(ghost);
  cells_ += count(leaves);
  for (int c = 0; c < count(clusters_); ++c) {
    if (!dissolved[c]) continue;
    cells_ -= clusters_[c].size();
    for (const Cell& cell : clusters_[c].cells) directory_.erase(cell);
  }

  std::vector<Cluster> clusters;
  std::vector<int> former;
  std::vector<int> unlinked;
  const auto insert_run = [&](std::size_t length) {
    cut_into_clusters(leaves.first(length), cluster_size(), clusters);
    leaves = leaves.subspan(length);
    for (int c = count(former); c < count(clusters); ++c) unlinked.push_back(c);
    former.resize(clusters.size(), -1);
  };
  for (int c = 0; c < count(clusters_); ++c) {
    if (dissolved[c]) continue;
    Cluster& kept = clusters_[c];
    if (c == 0 || dissolved[c - 1]) {
      const auto before = [&](const Cell& cell) { return tree_.key(cell) < kept.key; };
      insert_run(std::ranges::partition_point(leaves, before) - leaves.begin());
    }
    const auto changes = [&](const Border& b) { return b.remote || dissolved[b.peer]; };
    if (std::ranges::any_of(kept.borders, changes)) unlinked.push_back(count(clusters));
    clusters.push_back(std::move(kept));
    former.push_back(c);
  }
  insert_run(leaves.size());
  clusters_ = std::move(clusters);

  find_first_keys();
  if (ranks::size() > 1) receive_ghosts(unlinked);
  for (const int c : unlinked) {
    link(clusters_[c], tree_, directory_);
    clusters_[c].serial = ++serials_;
  }
  connect_borders();
  return former;
}

void Mesh::cut_into_clusters(std::span<const Cell> run, int size, std::vector<Cluster>& clusters) {
  for (int left = (count(run) + size - 1) / size; !run.empty(); --left) {
    const int even_share = (count(run) + left - 1) / left;
    const int whole_batches = (even_share + lane_count - 1) / lane_count * lane_count;
    const int length = std::min({size, whole_batches, count(run)});
    Cluster& cluster = clusters.emplace_back();
    cluster.cells.assign(run.begin(), run.begin() + length);
    cluster.key = tree_.key(run.front());
    for (int i = 0; i < length; ++i) directory_[run[i]] = {cluster.key, ranks::rank(), i};
    run = run.subspan(length);
  }
}

/// A rank without cells starts where the next one does, and so owns no key.
void Mesh::find_first_keys() {
  first_key_of_rank_ = ranks::all_gather(clusters_.empty() ? ~Key{0} : clusters_.front().key);
  for (int rank = ranks::size() - 2; rank >= 0; --rank) {
    first_key_of_rank_[rank] = std::min(first_key_of_rank_[rank], first_key_of_rank_[rank + 1]);
  }
}

/// Each leaf that misses a neighbour goes to the ranks that own the space there.
void Mesh::receive_ghosts(const std::vector<int>& unlinked) {
  ranks::Mail mail;
  for (const int c : unlinked) {
    for (const Cell& cell : clusters_[c].cells) {
      std::set<int> owners;
      for (int side = 0; side < tree_.sides(); ++side) {
        const std::optional<Cell> next = tree_.beyond(cell, side);
        if (!next || knows_neighbours(directory_, tree_, *next, side)) continue;
        const int last = owner(tree_.last_key(*next));
        for (int rank = owner(tree_.key(*next)); rank <= last; ++rank) owners.insert(rank);
      }
      owners.erase(ranks::rank());
      for (const int rank : owners) {
        mail[rank].put(cell);
        mail[rank].put(directory_.at(cell));
      }
    }
  }
  for (auto& [rank, message] : ranks::deliver(std::move(mail))) {
    while (!message.exhausted()) {
      const Cell ghost = ghosts_.emplace_back(message.take<Cell>());
      directory_[ghost] = message.take<Address>();
    }
  }
}

void Mesh::connect_borders() {
  remote_borders_.clear();
  ghost_faces_ = 0;
  for (int c = 0, first = 0; c < count(clusters_); first += clusters_[c++].size()) {
    Cluster& own = clusters_[c];
    own.first = first;
    own.touches_other_rank = false;
    for (int b = 0; b < count(own.borders); ++b) {
      Border& border = own.borders[b];
      border.remote = border.rank != ranks::rank();
      if (border.remote) {
        own.touches_other_rank = true;
        border.first_ghost =
            cells_ + std::exchange(ghost_faces_, ghost_faces_ + count(border.faces));
        remote_borders_[border.rank].push_back({c, b});
        continue;
      }
      const auto peer = std::ranges::lower_bound(clusters_, border.peer_key, {}, &Cluster::key);
      const auto back = std::ranges::lower_bound(peer->borders, own.key, {}, &Border::peer_key);
      border.peer = static_cast<int>(peer - clusters_.begin());
      border.peer_border = static_cast<int>(back - peer->borders.begin());
    }
  }
  for (auto& [rank, borders] : remote_borders_) {
    std::ranges::sort(borders, {}, [&](const BorderRef& ref) -> std::pair<Key, Key> {
      const Cluster& own = clusters_[ref.cluster];
      return std::minmax(own.key, own.borders[ref.border].peer_key);
    });
    for (int tag = 0; tag < count(borders); ++tag) {
      clusters_[borders[tag].cluster].borders[borders[tag].border].tag = tag;
    }
  }
}

}  // namespace tacet
