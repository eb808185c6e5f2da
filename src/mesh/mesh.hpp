#pragma once

#include <limits>

#include "mesh/directory.hpp"

namespace tacet {

/// This rank's stretch of each class's leaves along the Peano curve, cut into clusters, with one
/// layer of ghosts. Face neighbours differ by at most one level and one class. It holds no solver
/// data.
class Mesh {
 public:
  /// The cells that a cluster should have, given those that the rank has of its class.
  using ClusterSize = std::function<int(int cells)>;

  /// All ranks call this, each with its leaves in order. Without `classes`, all are of class 0.
  Mesh(Spacetree tree, const std::vector<Cell>& leaves, ClusterSize cluster_size,
       const Classes& classes = {});

  [[nodiscard]] const Spacetree& tree() const { return tree_; }
  [[nodiscard]] const std::vector<Cluster>& clusters() const { return clusters_; }
  [[nodiscard]] const Cluster& cluster(int index) const { return clusters_[index]; }
  [[nodiscard]] int cells() const { return cells_; }
  [[nodiscard]] int cells_of(int step_class) const { return cells_of_[step_class]; }
  /// Of all ranks, which all call this.
  [[nodiscard]] std::vector<std::int64_t> cells_per_class() const;
  [[nodiscard]] int cluster_size(int step_class) const {
    return std::max(1, cluster_size_(cells_of_[step_class]));
  }

  /// Of all ranks. A round is one step of the slowest, or `beats` steps of class 0.
  [[nodiscard]] int classes() const { return classes_; }
  [[nodiscard]] int beats() const { return 1 << (classes_ - 1); }
  [[nodiscard]] Classes classes_of_cells() const;

  /// The channels that clusters of other ranks have to this one, by the rank that they come from.
  [[nodiscard]] const std::vector<Channel>& incoming() const { return incoming_; }

  /// The rank whose stretch of a class has a place on the curve.
  [[nodiscard]] int owner(int step_class, Key key) const;

  /// The leaf that holds a point of the box, on the one rank that has it.
  [[nodiscard]] std::optional<Leaf> leaf_at(const Point& point) const;

  /// Also marks the clusters that have become far too large or too small.
  void add_misfits(std::vector<bool>& dissolved) const;

  /// Puts `leaves`, in order, in place of the dissolved clusters. Only they and their neighbours
  /// are linked anew. Returns each cluster's former number, or -1. All ranks call this.
  std::vector<int> replace(const std::vector<bool>& dissolved, std::span<const Cell> leaves,
                           Classes classes = {});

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

  /// The values of the cells, after `take(own, other, face, levels)` has changed each by the former
  /// value beyond each of its faces. The own cell is `levels` finer. All ranks call this.
  template <class T, class Take>
  [[nodiscard]] std::vector<T> across_faces(std::vector<T> values, Take take) const {
    std::vector<T> result = values;
    share(values);
    for_each_cluster([&, to = result.data(), from = values.data()](const Cluster& cluster) {
      for (const Face& face : cluster.faces) {
        if (face.kind == Face::boundary) continue;
        const int own = cluster.first + face.cell;
        const int other = beyond(cluster, face);
        const int levels = cluster.cells[face.cell].level - face.other_level;
        take(to[own], from[other], face, levels);
        if (face.kind == Face::inner) take(to[other], from[own], face, -levels);
      }
    });
    return result;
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

  /// The clusters of a new mesh: each is a former one, or has some fresh leaves.
  struct Cut {
    int former;
    std::span<const Cell> fresh;
    int step_class;
  };

  [[nodiscard]] std::vector<Cut> cuts(const std::vector<bool>& dissolved,
                                      std::span<const Cell> leaves, const Classes& classes) const;
  void find_first_keys();
  void receive_ghosts(const std::vector<int>& unlinked);
  void connect_borders();
  void number_remote_borders();

  Spacetree tree_;
  ClusterSize cluster_size_;
  std::vector<Cluster> clusters_;
  Directory directory_;
  std::array<std::vector<Key>, max_classes> first_key_of_rank_;
  std::map<int, std::vector<BorderRef>> remote_borders_;  ///< In an order that both ranks have.
  std::vector<Channel> incoming_;
  int cells_ = 0;
  std::array<int, max_classes> cells_of_{};
  int classes_ = 1;
  int ghost_faces_ = 0;
  std::int64_t serials_ = 0;
};

}  // namespace tacet
