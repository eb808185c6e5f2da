#pragma once

#include "state/discretisation.hpp"

namespace tacet {

struct PlacedReceiver {
  int cell;
  int number;  ///< In `Problem::receivers`.
};

/// What a task knows beside its data: the problem, the method and the shape of its cluster. None
/// of it changes while tasks run, and none of it leads to any cell's values.
struct Context {
  const Problem& problem;
  const Discretisation& method;
  const Spacetree& tree;
  const Cluster& cluster;
  std::span<const std::unique_ptr<ClusterForcing>> forcings;  ///< By term. Most are null.
  std::span<const PlacedReceiver> receivers;
  std::span<const std::unique_ptr<Auxiliary>> auxiliaries;  ///< Of each cell, or of none.
  std::span<const Location> locations;  ///< The same. Only terms and maps need any.
  const Extent& extent;                 ///< Of the whole domain, with the limiter.
  int window;                           ///< The most rounds that are taken at once.

  [[nodiscard]] const Physics& physics() const { return method.physics(); }
  [[nodiscard]] const Kernels& kernels() const { return method.kernels(); }
  [[nodiscard]] bool limiting() const { return method.limiter() != nullptr; }
  /// The auxiliary rows of some cells.
  [[nodiscard]] CellRange rows_of(CellRange cells) const {
    if (auxiliaries.empty() || cells.size() == 0) return {0, 0};
    const Auxiliary& last = *auxiliaries[cells.last - 1];
    return {auxiliaries[cells.first]->first_row, last.first_row + last.rows};
  }
  [[nodiscard]] CellRange rows_of(int cell) const { return rows_of({cell, cell + 1}); }
  /// Gives a cell's arrays its widths, and what only terms need.
  void place(int cell, double time, double dt, CellArrays& arrays) const {
    arrays.inverse_width = inverse_width(cell);
    if (locations.empty()) return;
    arrays.time = time;
    arrays.dt = dt;
    arrays.lower = locations[cell].lower;
    arrays.shape = locations[cell].shape;
  }

  [[nodiscard]] Shape shape(int cell) const {
    return locations.empty() ? Shape() : locations[cell].shape;
  }
  [[nodiscard]] Shape shape(const Face& face) const {
    if (problem.geometry.is_plain()) return {};
    const int first_fine = cluster.first_subface[face.cell * tree.sides() + face.side];
    const Shape of_side = shape(face.cell).of_side(face.side);
    return first_fine < 0 ? of_side : of_side.third((face.slot - first_fine) % 3);
  }
  [[nodiscard]] double volume(int cell) const {
    return tree.volume(cluster.cells[cell].level) * shape(cell).growth();
  }

  [[nodiscard]] Sites sites(int cell, const Basis& basis, const double* values,
                            ConstFields primitive, double time) const {
    const CellArrays arrays{.inverse_width = inverse_width(cell),
                            .time = time,
                            .lower = tree.position(cluster.cells[cell], {}),
                            .shape = shape(cell)};
    return arrays.sites(basis, values, primitive);
  }

  /// In the box.
  [[nodiscard]] const Point& inverse_width(int cell) const {
    return tree.inverse_width(cluster.cells[cell].level);
  }
};

}  // namespace tacet
