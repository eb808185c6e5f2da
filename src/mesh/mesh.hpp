#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "mesh/directory.hpp"
#include "parallel/ranks.hpp"
#include "parallel/team.hpp"

namespace tacet {

/// This rank's stretch of the leaves along the Peano curve, cut into clusters, with one layer of
/// ghosts. Face neighbours differ by at most one level. It holds no solver data.
class Mesh {
 public:
  /// The cells that a cluster should have, given those of the rank.
  using ClusterSize = std::function<int(int cells)>;

  /// All ranks call this, each with its leaves in order.
  Mesh(Spacetree tree, const std::vector<Cell>& leaves, ClusterSize cluster_size);

  [[nodiscard]] const Spacetree& tree() const { return tree_; }
  [[nodiscard]] const std::vector<Cluster>& clusters() const { return clusters_; }
  [[nodiscard]] const Cluster& cluster(int index) const { return clusters_[index]; }
  [[nodiscard]] int cells() const { return cells_; }
  [[nodiscard]] int cluster_size() const { return std::max(1, cluster_size_(cells_)); }

  /// The channels that clusters of other ranks have to this one, by the rank that they come from.
  [[nodiscard]] const std::vector<Channel>& incoming() const { return incoming_; }

  [[nodiscard]] int owner(Key key) const;

  /// The leaf that holds a point, on the one rank that has it.
  [[nodiscard]] std::optional<Leaf> leaf_at(const Point& point) const;

  /// Also marks the clusters that have become far too large or too small.
  void add_misfits(std::vector<bool>& dissolved) const;

  /// Puts `leaves`, in order, in place of the dissolved clusters. Only they and their neighbours
  /// are linked anew. Returns each cluster's former number, or -1. All ranks call this.
  std::vector<int> replace(const std::vector<bool>& dissolved, std::span<const Cell> leaves);

  /// Calls `body` with each cluster, on all workers.
  template <class Body>
  void for_each_cluster(Body body) const {
    team::for_each(count(clusters_), [&](int c) { body(clusters_[c]); });
  }

  /// The least of the places that `find` gives for the cells of all ranks, if it gives any.
  template <class Find>
  std::optional<Point> first_place(Find find) const {
    constexpr Point none{std::numeric_limits<double>::infinity()};
    std::vector<Point> places(clusters_.size() + 1, none);
    team::for_each(count(clusters_), [&](int c) {
      for (const Cell& cell : clusters_[c].cells)
        places[c] = std::min(places[c], find(cell).value_or(none));
    });
    const Point place = ranks::reduce(
        std::ranges::min(places), [](const Point& a, const Point& b) { return std::min(a, b); });
    return place != none ? std::optional(place) : std::nullopt;
  }

  /// Takes a value for each cell, and appends those of the cells beyond each remote face.
  template <class T>
  void share(std::vector<T>& values) const {
    values.resize(cells_ + ghost_faces_);
    ranks::Mail mail;
    for (const auto& [rank, borders] : remote_borders_) {
      for (const auto& [c, b] : borders) {
        const Cluster& own = clusters_[c];
        for (const int f : own.borders[b].faces)
          mail[rank].put(values[own.first + own.faces[f].cell]);
      }
    }
    for (auto& [rank, message] : ranks::swap(std::move(mail))) {
      for (const auto& [c, b] : remote_borders_.at(rank)) {
        const Border& border = clusters_[c].borders[b];
        message.take(std::span(values).subspan(border.first_ghost, border.faces.size()));
      }
    }
  }

  /// The same border face, as the other cluster on this rank lists it.
  [[nodiscard]] const Face& twin(const Border& border, int place) const {
    const Cluster& peer = clusters_[border.peer];
    return peer.faces[peer.borders[border.peer_border].faces[place]];
  }

  /// Where `share` has the value of the cell beyond an inner or border face.
  [[nodiscard]] int beyond(const Cluster& own, const Face& face) const {
    if (face.kind == Face::inner) return own.first + face.other;
    const Border& border = own.borders[face.other];
    if (border.remote) return border.first_ghost + face.other_slot;
    return clusters_[border.peer].first + twin(border, face.other_slot).cell;
  }

 private:
  struct BorderRef {
    int cluster;
    int border;
  };

  void find_first_keys();
  void receive_ghosts(const std::vector<int>& unlinked);
  void connect_borders();
  void number_remote_borders();

  Spacetree tree_;
  ClusterSize cluster_size_;
  std::vector<Cluster> clusters_;
  Directory directory_;
  std::vector<Key> first_key_of_rank_;
  std::map<int, std::vector<BorderRef>> remote_borders_;  ///< In an order that both ranks have.
  std::vector<Channel> incoming_;
  int cells_ = 0;
  int ghost_faces_ = 0;
  std::int64_t serials_ = 0;
};

}  // namespace tacet
