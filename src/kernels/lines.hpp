// Operators along the lines of nodes of a batch of cells. They are compiled once a degree, and
// know nothing of the equation.
#pragma once

#include <array>

#include "kernels/physics.hpp"
#include "numerics/matrix.hpp"

namespace tacet {

/// An array seen as [outer][nodes of a line][inner].
struct LineLayout {
  int outer;
  int inner;
};

EvenOddMatrix split_even_odd(const Matrix& matrix);

/// The operations that an `EvenOddMatrix` spends on a node, with its factor.
constexpr double even_odd_flops(int nodes) {
  const int odds = nodes / 2;
  const int evens = nodes - odds;
  return (4.0 * odds + odds * (2 * evens - 1) + (odds > 0 ? evens * (2 * odds - 1) : 0)) / nodes +
         1;
}

struct LineKernels {
  /// out = matrix in, or base + matrix in. Any of the arrays may be the same.
  void (*apply)(LaneOperator matrix, LineLayout layout, const Lanes* in, Lanes* out);
  void (*apply_onto)(LaneOperator matrix, LineLayout layout, const Lanes* in, const Lanes* base,
                     Lanes* out);

  /// The values at both ends of each line, given the weights for the lower end.
  void (*ends)(const double* weights, LineLayout layout, const Lanes* in, Lanes* lower,
               Lanes* upper);

  /// For 2D and 3D: subtracts the fluxes of one cell's sides, each spread along its lines with
  /// the weights `lift`, or their mirror image, times `factor` of its axis.
  std::array<void (*)(const double* lift, const std::array<double, 3>& factor, const double* fluxes,
                      int stride, int variables, double* update),
             2>
      lift_fluxes;
};

/// For lines of 1 to 10 nodes.
const LineKernels& line_kernels(int nodes);

/// out[i] = start + the sum over j of matrix(i, j) in[j], for slices of `size` that follow each
/// other. `out` may be `in`.
void combine_slices(const Matrix& matrix, int size, const Lanes* start, const Lanes* in,
                    Lanes* out);

/// For both rows of a matrix, the largest size of its product with the slices, among every
/// `stride`-th of their first `end` entries.
std::array<Lanes, 2> largest_products(const Matrix& matrix, int size, const Lanes* in, int end,
                                      int stride);

/// sum = base + factor term.
void add_scaled(const Lanes* base, double factor, const Lanes* term, int size, Lanes* sum);

void copy_lanes(LaneSet lanes, const Lanes* from, int size, Lanes* to);

}  // namespace tacet
