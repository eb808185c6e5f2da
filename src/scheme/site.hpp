#pragma once

#include <span>

#include "mesh/cluster.hpp"
#include "scheme/discretisation.hpp"

namespace tacet {

/// The part of a source in one cell.
struct PlacedSource {
  int cell;
  const PointSource* source;
  std::vector<double> density;      ///< At the points of the cell,
  std::vector<double> on_subcells;  ///< and with the limiter at those of its subcells.
};

struct PlacedReceiver {
  int cell;
  int number;  ///< In `Problem::receivers`.
};

/// What a task knows beside its data: the problem, the method and the shape of its cluster. None
/// of it changes while tasks run, and none of it leads to any cell's values.
struct Site {
  const Problem& problem;
  const Discretisation& method;
  const Spacetree& tree;
  const Cluster& cluster;
  std::span<const PlacedSource> sources;  ///< In the order of their cells.
  std::span<const PlacedReceiver> receivers;
  const State& largest;  ///< With the limiter: each variable's largest size in the domain.

  [[nodiscard]] const Physics& physics() const { return method.physics(); }
  [[nodiscard]] const Kernels& kernels() const { return method.kernels(); }
  [[nodiscard]] bool limiting() const { return method.limiter() != nullptr; }
  [[nodiscard]] const Point& inverse_width(int cell) const {
    return tree.inverse_width(cluster.cells[cell].level);
  }
};

}  // namespace tacet
