#pragma once

#include <cstdint>

#include "numerics/basis.hpp"

namespace tacet {

/// How the cells of one basis become VTK cells: a polynomial one Lagrange cell with equally spaced
/// points, and subcells a box each. No point is shared, as the solution jumps between cells.
struct VtkCells {
  explicit VtkCells(const Basis& basis);

  [[nodiscard]] int points() const { return count(connectivity); }
  [[nodiscard]] int points_per_cell() const { return points() / cells; }

  std::vector<double> places;  ///< Along each axis of the unit cell. The points are their grid.
  Matrix sampling;
  int cells;
  std::uint8_t type;
  std::vector<int> connectivity;
};

}  // namespace tacet
