#pragma once

#include <cmath>
#include <span>

#include "mesh/cluster.hpp"
#include "state/discretisation.hpp"

namespace tacet {

/// The part of a source in one cell.
struct PlacedSource {
  int cell;
  const PointSource* source;
  std::vector<double> density;      ///< At the points of the cell,
  std::vector<double> on_subcells;  ///< and with the limiter at those of its subcells.
};

/// The part of a list in one cell: the rate that it makes for each of some evenly spaced delays.
struct PlacedList {
  int cell;
  const SourceList* list;
  double earliest;  ///< The delay numbered 0, in all cells,
  double spacing;   ///< and the time to the next.
  int first;
  int delays;
  std::vector<int> variables;  ///< Those that it acts on.
  std::vector<double> rates;   ///< By delay, variable and point.

  [[nodiscard]] double amplitude(int delay, double time) const {
    const double value = list->time_function(time - (earliest + delay * spacing));
    return std::abs(value) <= list->negligible ? 0 : value;
  }
};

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
  std::span<const PlacedSource> sources;  ///< In the order of their cells.
  std::span<const PlacedList> lists;      ///< Likewise.
  std::span<const PlacedReceiver> receivers;
  std::span<const Losses> losses;  ///< Of each cell, if the problem has any.
  const State& largest;  ///< With the limiter: each variable's largest size in the domain.

  [[nodiscard]] const Physics& physics() const { return method.physics(); }
  [[nodiscard]] const Kernels& kernels() const { return method.kernels(); }
  [[nodiscard]] bool limiting() const { return method.limiter() != nullptr; }
  /// The auxiliary rows of some cells.
  [[nodiscard]] CellRange rows_of(CellRange cells) const {
    if (losses.empty() || cells.size() == 0) return {0, 0};
    const Losses& last = losses[cells.last - 1];
    return {losses[cells.first].first_row, last.first_row + last.rows};
  }
  [[nodiscard]] CellRange rows_of(int cell) const { return rows_of({cell, cell + 1}); }
  [[nodiscard]] const Point& inverse_width(int cell) const {
    return tree.inverse_width(cluster.cells[cell].level);
  }
};

}  // namespace tacet
