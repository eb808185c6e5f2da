#pragma once

#include "mesh/classes.hpp"

namespace tacet {

/// Consecutive cells of one cluster.
struct CellRange {
  int first;
  int last;  ///< One past the end.

  [[nodiscard]] int size() const { return last - first; }
};

/// A cell of this rank.
struct Leaf {
  int cluster;
  int index;
};

/// A face of one cell of a cluster, at the size of the finer of its two cells.
///
/// Each side of a cell is a *slot*, numbered cell * sides + side. A side with finer neighbours has
/// one more slot for each subface. So every face joins two slots of the same size.
struct Face {
  enum Kind : std::int8_t { inner, border, boundary };

  Kind kind;
  std::int8_t side;
  std::int8_t level;
  std::int8_t other_level;
  bool siblings;
  Pace pace;  ///< Of the other cell. It differs only across a border.
  int cell;
  int slot;
  int other;       ///< Inner: the other cell. Border: the border.
  int other_slot;  ///< Inner: the other slot. Border: the place in the border.
};

/// The faces that a cluster shares with one other, in an order on which both agree.
struct Border {
  int rank;
  Key peer_key;
  Pace pace;            ///< Of the other cluster.
  int first_split = 0;  ///< If that is faster: its first face among all such faces of the cluster.
  std::vector<int> faces{};
  int channel = 0;  ///< Which of its cluster's channels has its faces,
  int first = 0;    ///< and from where on.

  bool remote = false;
  int peer = -1;          ///< The other cluster. If that is remote, its place in `Mesh::incoming`.
  int peer_channel = -1;  ///< Where the other cluster has the same faces.
  int peer_first = -1;
  int peer_border = -1;  ///< On this rank: this border's number there.
  int first_ghost = -1;  ///< On another: its first face in the arrays of `Mesh::share`.
};

/// All faces that a cluster shares with the other clusters of one rank and class. What it has to
/// say of them fills one buffer, which goes to another rank as one message.
struct Channel {
  int rank;
  int step_class;  ///< Of the cluster that writes it,
  Pace pace;       ///< and of those that read it.
  int faces = 0;
  int tag = -1;  ///< Among the channels from one rank to another. -1 within a rank.

  [[nodiscard]] bool remote() const { return tag >= 0; }
};

/// A run of consecutive leaves of one class: the unit of tasks, data handles and messages.
struct Cluster {
  std::vector<Cell> cells;
  Key key = 0;              ///< Of the first cell, in its class. It names the cluster on all ranks.
  int first = 0;            ///< The first cell's number on this rank.
  std::int64_t serial = 0;  ///< Changes whenever the faces do.

  /// A face is listed once, with the cell that touches it first.
  std::vector<Face> faces;
  std::vector<int> first_face;
  std::vector<int> first_subface;  ///< For each side of each cell: a slot, or -1.
  int slots = 0;
  std::vector<int> face_of_slot;  ///< -1 for a side that has subfaces.
  std::vector<Border> borders;    ///< Those with faster clusters first, and with slower ones last,
  std::vector<Channel> channels;  ///< and these likewise.
  int borders_to_slower = 0;
  int channels_to_faster = 0;
  int split_faces = 0;           ///< Those with a faster cell, for which a step has two halves,
  std::vector<int> split_cells;  ///< and the cells that have one.
  bool touches_other_rank = false;

  /// Cells with a face on a border. The others are listed by the last of them and their neighbours.
  std::vector<char> on_border;
  std::vector<int> enclosed;
  std::vector<int> first_enclosed;

  [[nodiscard]] int size() const { return count(cells); }
  [[nodiscard]] int step_class() const { return class_of(key); }
  [[nodiscard]] CellRange all() const { return {0, size()}; }
  [[nodiscard]] bool has_hanging_faces() const { return slots > count(first_subface); }
  [[nodiscard]] std::span<const Face> first_touched_by(CellRange range) const {
    return {faces.begin() + first_face[range.first], faces.begin() + first_face[range.last]};
  }

  /// The clusters of this rank that it has a border with.
  [[nodiscard]] std::vector<int> neighbours() const {
    std::vector<int> peers;
    for (const Border& border : borders) {
      if (!border.remote) peers.push_back(border.peer);
    }
    return peers;
  }

  /// The number of a face with a faster cell, among all such.
  [[nodiscard]] int split_number(const Face& face) const {
    return borders[face.other].first_split + face.other_slot;
  }

  /// The cells that a sweep has passed, with all their neighbours, once it has passed these.
  [[nodiscard]] std::span<const int> enclosed_by(CellRange range) const {
    return {enclosed.begin() + first_enclosed[range.first],
            enclosed.begin() + first_enclosed[range.last]};
  }

  /// Calls `body` with the slot of each side of a cell that has subfaces, and the first of those.
  template <class Body>
  void for_each_hanging_side(const Spacetree& tree, int cell, Body body) const {
    if (!has_hanging_faces()) return;
    for (int slot = cell * tree.sides(); slot < (cell + 1) * tree.sides(); ++slot) {
      if (first_subface[slot] >= 0) body(slot, first_subface[slot]);
    }
  }

  /// Calls `body` with each slot of a cell that is in a face.
  template <class Body>
  void for_each_slot(const Spacetree& tree, int cell, Body body) const {
    for (int slot = cell * tree.sides(); slot < (cell + 1) * tree.sides(); ++slot) {
      const int fine = first_subface[slot];
      if (fine < 0) body(slot);
      for (int subface = 0; fine >= 0 && subface < tree.subfaces(); ++subface) body(fine + subface);
    }
  }
};

}  // namespace tacet
