// The shape of a cluster, as the kernels read it. They have the same types.
#pragma once

#include "state/context.hpp"

namespace tacet {

/// Where some arrays start in their block, in doubles.
struct Offsets {
  int means, bounds, signal_rate, material;  // in the solution
  int allowed, jumps, halves;                // in the hull
};

/// A face.
struct Link {
  int number, side, slot;
  int side_slot;  ///< Of the whole side,
  int subface;    ///< and which part of it the face is, or -1.
  int other;      ///< Its slot, or its place in the border.
  int split;      ///< With a faster cell: its number among such faces,
  int of_cell;    ///< and its side's row among the first halves.
};

struct ClusterPlan {
  /// Faces of one kind.
  struct Links {
    enum Kind { inner, boundary, border, border_to_faster };
    Kind kind;
    int first;  ///< Among the numbers.
    int size;
  };

  explicit ClusterPlan(const Context& context);

  std::vector<int> numbers;  ///< The level of each cell, and then all tables.
  Links inner{};
  Links boundary{};
  std::vector<Links> borders;
  int first_entries = 0;  ///< With the limiter: the table that `merge_notes` reads.
};

}  // namespace tacet
