// Operators along the lines of nodes of a batch of cells. They are compiled once a degree, and
// know nothing of the equation.
#pragma once

#include "numerics/basis.hpp"
#include "tacet/detail/physics.hpp"

namespace tacet {

/// An array seen as [outer][nodes of a line][inner].
struct LineLayout {
  int outer;
  int inner;
};

/// Of some fields at the nodes of a cell or plane, stored node by node.
constexpr LineLayout lines_along(int axis, int nodes, int per_axis, int fields) {
  return {nodes / power(per_axis, axis + 1), power(per_axis, axis) * fields};
}

EvenOddMatrix split_even_odd(const Matrix& matrix);

/// The operations that an `EvenOddMatrix` spends on a node, with its factor.
constexpr double even_odd_flops(int nodes) {
  const int odds = nodes / 2;
  const int evens = nodes - odds;
  return (4.0 * odds + odds * (2 * evens - 1) + (odds > 0 ? evens * (2 * odds - 1) : 0)) / nodes +
         1;
}

/// The fluxes through the sides of a cell.
struct SideFluxes {
  const double* values;
  int stride;                 ///< From one side to the next.
  std::span<const int> axes;  ///< For each variable: a bit for each axis along which it has any.
};

/// What a flux through a side adds to each node of its line, for a cell of width 1 and a step of 1.
struct LiftWeights {
  explicit LiftWeights(const Basis& basis);

  std::array<std::vector<double>, 2> on_line;   ///< For the lower and the upper side.
  std::array<std::vector<double>, 4> in_plane;  ///< The same at each node of a plane, for x and y.
};

/// A line of nodes in an array.
struct NodeLine {
  int first;
  int stride;
};

struct LineKernels {
  /// out = matrix in, or base + matrix in. Any of the arrays may be the same.
  void (*apply)(LaneOperator matrix, LineLayout layout, const Lanes* in, Lanes* out);
  void (*apply_onto)(LaneOperator matrix, LineLayout layout, const Lanes* in, const Lanes* base,
                     Lanes* out);

  /// The values at both ends of each line, given the weights for the lower end.
  void (*ends)(const double* weights, LineLayout layout, const Lanes* in, Lanes* lower,
               Lanes* upper);

  /// The same for whole vectors' worth of lines, straight to the arrays of the cells. Those for the
  /// upper ends start `to_upper` later. Where a cell is named twice, the lower lane counts.
  void (*ends_in_cells)(const double* weights, std::span<const NodeLine> lines, const Lanes* in,
                        const std::array<double*, lane_count>& cells, int to_upper);

  /// For each dimension: adds the fluxes of one cell's sides, each times `factor` of its axis.
  std::array<void (*)(const LiftWeights& weights, const Point& factor, const SideFluxes& fluxes,
                      double* update),
             3>
      lift_fluxes;
};

/// For lines of 1 to 10 nodes.
const LineKernels& line_kernels(int nodes);

/// out = start + the sum of the terms with these weights, from the entry `first` of each on.
void combine(const double* weights, std::span<const Lanes* const> terms, const Lanes* start,
             int first, int size, Lanes* out);

/// For both rows of a matrix, the largest size of its product with the columns' entries, at any of
/// these places.
std::array<Lanes, 2> largest_products(const Matrix& matrix, std::span<const Lanes* const> columns,
                                      int offset, std::span<const int> places);

void copy_lanes(LaneSet lanes, const Lanes* from, int size, Lanes* to);

}  // namespace tacet
