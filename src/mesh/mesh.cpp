#include "mesh/mesh.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "mesh/link.hpp"
#include "numerics/lanes.hpp"

namespace tacet {
namespace {

/// The length of the first of the clusters that share some cells evenly.
int first_cluster_length(int cells, int size) {
  const int clusters = (cells + size - 1) / size;
  const int even_share = (cells + clusters - 1) / clusters;
  return std::min({size, (even_share + lane_count - 1) / lane_count * lane_count, cells});
}

}  // namespace

Mesh::Mesh(Spacetree tree, const std::vector<Cell>& leaves, ClusterSize cluster_size)
    : tree_(std::move(tree)), cluster_size_(std::move(cluster_size)) {
  replace({}, leaves);
}

int Mesh::owner(Key key) const {
  const auto after = std::ranges::upper_bound(first_key_of_rank_, key);
  return std::max(0, static_cast<int>(after - first_key_of_rank_.begin()) - 1);
}

std::optional<Leaf> Mesh::leaf_at(const Point& point) const {
  for (Cell cell = tree_.finest_at(point); cell.level >= 0; cell = cell.parent()) {
    if (const auto leaf = directory_.find_here(cell)) return leaf;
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
  std::vector<Cluster> old = std::move(clusters_);
  cells_ += count(leaves);
  for (int c = 0; c < count(old); ++c) cells_ -= dissolved[c] ? old[c].size() : 0;

  // Only the cuts are made here. All that is done for each cell is shared among the workers.
  std::vector<int> former;
  std::vector<std::span<const Cell>> fresh;
  const auto insert_run = [&, size = cluster_size()](int cells) {
    while (cells > 0) {
      const int length = first_cluster_length(cells, size);
      former.push_back(-1);
      fresh.push_back(leaves.first(length));
      leaves = leaves.subspan(length);
      cells -= length;
    }
  };
  std::vector<int> unlinked;
  for (int c = 0; c < count(old); ++c) {
    if (dissolved[c]) continue;
    if (c == 0 || dissolved[c - 1]) {
      const auto before = [&](const Cell& cell) { return tree_.key(cell) < old[c].key; };
      insert_run(static_cast<int>(std::ranges::partition_point(leaves, before) - leaves.begin()));
    }
    const auto changes = [&](const Border& b) { return b.remote || dissolved[b.peer]; };
    if (std::ranges::any_of(old[c].borders, changes)) unlinked.push_back(count(former));
    former.push_back(c);
    fresh.emplace_back();
  }
  insert_run(count(leaves));
  for (int c = 0; c < count(former); ++c) {
    if (former[c] < 0) unlinked.push_back(c);
  }

  clusters_ = std::vector<Cluster>(former.size());
  team::for_each(std::max(count(clusters_), count(old)), [&](int c) {
    if (c < count(old) && dissolved[c]) old[c] = {};
    if (c >= count(clusters_)) return;
    if (former[c] >= 0) {
      clusters_[c] = std::move(old[former[c]]);
    } else {
      clusters_[c].cells.assign(fresh[c].begin(), fresh[c].end());
      clusters_[c].key = tree_.key(fresh[c].front());
    }
  });
  directory_.fill(clusters_, cells_);
  find_first_keys();
  if (ranks::size() > 1) receive_ghosts(unlinked);
  team::for_each(count(unlinked), [&](int i) {
    link(clusters_[unlinked[i]], tree_, directory_);
    clusters_[unlinked[i]].serial = serials_ + i;
  });
  serials_ += count(unlinked);
  connect_borders();
  number_remote_borders();
  return former;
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
  std::vector<ranks::Mail> of_cluster(unlinked.size());
  team::for_each(count(unlinked), [&](int turn) {
    const Cluster& cluster = clusters_[unlinked[turn]];
    for (int i = 0; i < cluster.size(); ++i) {
      std::set<int> owners;
      for (int side = 0; side < tree_.sides(); ++side) {
        const std::optional<Cell> next = tree_.beyond(cluster.cells[i], side);
        if (!next || directory_.knows_neighbours(tree_, *next, side)) continue;
        const int last = owner(tree_.last_key(*next));
        for (int rank = owner(tree_.key(*next)); rank <= last; ++rank) owners.insert(rank);
      }
      owners.erase(ranks::rank());
      for (const int rank : owners) {
        of_cluster[turn][rank].put(cluster.cells[i]);
        of_cluster[turn][rank].put(Address{cluster.key, ranks::rank(), i});
      }
    }
  });
  for (auto& [rank, message] : ranks::deliver(ranks::joined(of_cluster))) {
    while (!message.exhausted()) {
      const auto ghost = message.take<Cell>();
      directory_.add_ghost(ghost, message.take<Address>());
    }
  }
}

void Mesh::connect_borders() {
  for (int c = 0, first = 0; c < count(clusters_); first += clusters_[c++].size())
    clusters_[c].first = first;
  team::for_each(count(clusters_), [&](int c) {
    Cluster& own = clusters_[c];
    own.touches_other_rank = false;
    for (Border& border : own.borders) {
      border.remote = border.rank != ranks::rank();
      own.touches_other_rank |= border.remote;
      if (border.remote) continue;
      const auto peer = std::ranges::lower_bound(clusters_, border.peer_key, {}, &Cluster::key);
      const auto back = std::ranges::find(peer->borders, own.key, &Border::peer_key);
      border.peer = static_cast<int>(peer - clusters_.begin());
      border.peer_border = static_cast<int>(back - peer->borders.begin());
      border.peer_channel = back->channel;
      border.peer_first = back->first;
    }
  });
}

void Mesh::number_remote_borders() {
  remote_borders_.clear();
  incoming_.clear();
  ghost_faces_ = 0;
  std::map<int, int> channels_to;
  for (int c = 0; c < count(clusters_); ++c) {
    Cluster& own = clusters_[c];
    if (!own.touches_other_rank) continue;
    for (Channel& channel : own.channels) {
      if (channel.rank != ranks::rank()) channel.tag = channels_to[channel.rank]++;
    }
    for (int b = 0; b < count(own.borders); ++b) {
      Border& border = own.borders[b];
      if (!border.remote) continue;
      border.first_ghost = cells_ + std::exchange(ghost_faces_, ghost_faces_ + count(border.faces));
      remote_borders_[border.rank].push_back({c, b});
    }
  }

  const auto border_of = [&](BorderRef ref) -> Border& {
    return clusters_[ref.cluster].borders[ref.border];
  };
  const auto peer_key = [&](BorderRef ref) { return border_of(ref).peer_key; };
  for (auto& [rank, borders] : remote_borders_) {
    // The order in which the other rank's channels list them.
    std::ranges::stable_sort(borders, {}, peer_key);
    for (int i = 0, tag = 0; i < count(borders); ++i) {
      if (i == 0 || peer_key(borders[i]) != peer_key(borders[i - 1]))
        incoming_.push_back({.rank = rank, .tag = tag++});
      Border& border = border_of(borders[i]);
      border.peer = count(incoming_) - 1;
      border.peer_first = incoming_.back().faces;
      incoming_.back().faces += count(border.faces);
    }
    std::ranges::sort(borders, {}, [&](BorderRef ref) -> std::pair<Key, Key> {
      return std::minmax(clusters_[ref.cluster].key, border_of(ref).peer_key);
    });
  }
}

}  // namespace tacet
