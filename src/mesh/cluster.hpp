#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "mesh/spacetree.hpp"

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
  int cell;
  int slot;
  int other;       ///< Inner: the other cell. Border: the border.
  int other_slot;  ///< Inner: the other slot. Border: the place in the border.
};

/// The faces that a cluster shares with one other, in an order on which both agree.
struct Border {
  int rank;
  Key peer_key;
  std::vector<int> faces{};
  int first = 0;  ///< Of its faces, among those of all the cluster's borders.

  bool remote = false;
  int peer = -1;  ///< On this rank: the other cluster, and this border's number there.
  int peer_border = -1;
  int tag = -1;          ///< On another: the number of this border between the two ranks,
  int first_ghost = -1;  ///< and of its first face in the arrays of `Mesh::share`.
};

/// A run of consecutive leaves: the unit of tasks, data handles and messages.
struct Cluster {
  std::vector<Cell> cells;
  Key key = 0;              ///< Of the first cell. It names the cluster on all ranks.
  int first = 0;            ///< The first cell's number on this rank.
  std::int64_t serial = 0;  ///< Changes whenever the faces do.

  /// A face is listed once, with the cell that touches it first.
  std::vector<Face> faces;
  std::vector<int> first_face;
  std::vector<int> first_subface;  ///< For each side of each cell: a slot, or -1.
  int slots = 0;
  std::vector<Border> borders;
  int border_faces = 0;
  bool touches_other_rank = false;

  [[nodiscard]] int size() const { return count(cells); }
  [[nodiscard]] CellRange all() const { return {0, size()}; }
  [[nodiscard]] bool has_hanging_faces() const { return slots > count(first_subface); }
  [[nodiscard]] std::span<const Face> first_touched_by(CellRange range) const {
    return {faces.begin() + first_face[range.first], faces.begin() + first_face[range.last]};
  }
};

}  // namespace tacet
