#include "mesh/mesh.hpp"

#include <numeric>
#include <set>
#include <utility>

#include "tacet/detail/lanes.hpp"

namespace tacet {
namespace {

/// The length of the first of the clusters that share some cells evenly.
int first_cluster_length(int cells, int size) {
  const int clusters = (cells + size - 1) / size;
  const int even_share = (cells + clusters - 1) / clusters;
  return std::min({size, (even_share + lane_count - 1) / lane_count * lane_count, cells});
}

}  // namespace

Mesh::Mesh(Spacetree tree, const std::vector<Cell>& leaves, ClusterSize cluster_size,
           const Classes& classes)
    : tree_(std::move(tree)), cluster_size_(std::move(cluster_size)) {
  replace({}, leaves, classes);
}

Classes Mesh::classes_of_cells() const {
  Classes classes;
  for (const Cluster& cluster : clusters_)
    classes.insert(classes.end(), cluster.size(), static_cast<std::int8_t>(cluster.step_class()));
  return classes;
}

int Mesh::owner(int step_class, Key key) const {
  const std::vector<Key>& first = first_key_of_rank_[step_class];
  return std::max(0, static_cast<int>(std::ranges::upper_bound(first, key) - first.begin()) - 1);
}

std::optional<Leaf> Mesh::leaf_at(const Point& point) const {
  for (Cell cell = tree_.finest_at(point); cell.level >= 0; cell = cell.parent()) {
    if (const auto leaf = directory_.find_here(cell)) return leaf;
  }
  return std::nullopt;
}

void Mesh::add_misfits(std::vector<bool>& dissolved) const {
  for (int c = 0; c < count(clusters_); ++c) {
    const int size = cluster_size(clusters_[c].step_class());
    if (clusters_[c].size() > 2 * size) dissolved[c] = true;
    if (c > 0 && clusters_[c - 1].step_class() == clusters_[c].step_class() &&
        clusters_[c - 1].size() + clusters_[c].size() <= size) {
      dissolved[c - 1] = dissolved[c] = true;
    }
  }
}

std::vector<Mesh::Cut> Mesh::cuts(const std::vector<bool>& dissolved, std::span<const Cell> leaves,
                                  const Classes& classes) const {
  std::vector<Cut> made;
  int next = 0;
  const auto cut_before = [&](Key key) {
    const auto before = [&](const Cell& cell) {
      return key_in_class(classes[&cell - leaves.data()], tree_.key(cell)) < key;
    };
    while (next < count(leaves) && before(leaves[next])) {
      const std::int8_t step_class = classes[next];
      const auto of_class =
          leaves.first(std::ranges::upper_bound(classes, step_class) - classes.begin());
      const auto last =
          static_cast<int>(std::ranges::partition_point(of_class, before) - of_class.begin());
      for (int length = 0; next < last; next += length) {
        length = first_cluster_length(last - next, cluster_size(step_class));
        made.push_back({-1, leaves.subspan(next, length), step_class});
      }
    }
  };
  for (int c = 0; c < count(clusters_); ++c) {
    if (dissolved[c]) continue;
    cut_before(clusters_[c].key);
    made.push_back({c, {}, clusters_[c].step_class()});
  }
  cut_before(~Key{0});
  return made;
}

/// Only the cuts are made by one thread. All that is done for each cell is shared among the
/// workers.
std::vector<int> Mesh::replace(const std::vector<bool>& dissolved, std::span<const Cell> leaves,
                               Classes classes) {
  classes.resize(leaves.size());
  for (int c = 0; c < count(clusters_); ++c)
    cells_of_[clusters_[c].step_class()] -= dissolved[c] ? clusters_[c].size() : 0;
  for (int k = 0; k < max_classes; ++k)
    cells_of_[k] += static_cast<int>(std::ranges::upper_bound(classes, k) -
                                     std::ranges::lower_bound(classes, k));
  cells_ = std::reduce(cells_of_.begin(), cells_of_.end());

  const std::vector<Cut> made = cuts(dissolved, leaves, classes);
  std::vector<Cluster> old = std::exchange(clusters_, std::vector<Cluster>(made.size()));
  std::vector<int> former;
  std::vector<int> unlinked;
  for (const Cut& cut : made) {
    const auto changes = [&](const Border& b) { return b.remote || dissolved[b.peer]; };
    if (cut.former < 0 || std::ranges::any_of(old[cut.former].borders, changes))
      unlinked.push_back(count(former));
    former.push_back(cut.former);
  }
  team::for_each(std::max(count(clusters_), count(old)), [&](int c) {
    if (c < count(old) && dissolved[c]) old[c] = {};
    if (c >= count(clusters_)) return;
    if (former[c] >= 0) {
      clusters_[c] = std::move(old[former[c]]);
    } else {
      clusters_[c].cells.assign(made[c].fresh.begin(), made[c].fresh.end());
      clusters_[c].key = key_in_class(made[c].step_class, tree_.key(made[c].fresh.front()));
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

std::vector<std::int64_t> Mesh::cells_per_class() const {
  std::vector<std::int64_t> cells(classes_);
  for (int k = 0; k < classes_; ++k) cells[k] = ranks::sum<std::int64_t>(cells_of(k));
  return cells;
}

/// A rank without cells of a class starts where the next one does, and so owns no key. A class that
/// has no cells yet is divided as the nearest one that has.
void Mesh::find_first_keys() {
  constexpr Key none = ~Key{0};
  std::array<Key, max_classes> own;
  own.fill(none);
  for (const Cluster& cluster : clusters_) {
    Key& first = own[cluster.step_class()];
    first = std::min(first, cluster.key - key_in_class(cluster.step_class(), 0));
  }
  const auto of_rank = ranks::all_gather(own);
  int fastest = -1;
  for (int k = 0; k < max_classes; ++k) {
    std::vector<Key>& first = first_key_of_rank_[k];
    first.assign(ranks::size() + 1, none);
    for (int rank = ranks::size() - 1; rank >= 0; --rank)
      first[rank] = std::min(of_rank[rank][k], first[rank + 1]);
    first.pop_back();
    if (first[0] != none) classes_ = k + 1;
    if (first[0] != none && fastest < 0) fastest = k;
    if (first[0] == none && k > 0) first = first_key_of_rank_[k - 1];
  }
  for (int k = 0; k < fastest; ++k) first_key_of_rank_[k] = first_key_of_rank_[fastest];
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
        const int own = cluster.step_class();
        const Key key = tree_.key(*next);
        for (int k = std::max(0, own - 1); k < std::min(own + 2, classes_); ++k) {
          const int last = owner(k, key + tree_.keys_in(next->level) - 1);
          for (int rank = owner(k, key); rank <= last; ++rank) owners.insert(rank);
        }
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
      Border& border = border_of(borders[i]);
      const Pace pace = reversed(border.pace);
      if (i == 0 || border.peer_key != peer_key(borders[i - 1]) || pace != incoming_.back().pace)
        incoming_.push_back({rank, class_of(border.peer_key), pace, 0, tag++});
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
