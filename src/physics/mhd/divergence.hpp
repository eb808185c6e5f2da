// What is done for a field that should have no divergence, such as a magnetic one.
#pragma once

#include "methods/kernels.hpp"
#include "numerics/basis.hpp"

namespace tacet {

/// Damps the variable that carries errors in the divergence away. Its exact value is 0, so doing
/// this apart from the step costs no order.
void fade_cleaner(const Physics& physics, const Basis& basis, const Point& inverse_width, double dt,
                  double* values);

/// The field through a rigid conductor never changes. Left to the cleaning waves it would drift, so
/// they are reflected about its initial value. This mends one point of `boundary.flux`, from the
/// state and the flux inside.
void hold_field_at_wall(const Physics& physics, const BoundaryArrays& boundary, int point,
                        const State& q, const State& flux);

/// Means over a cell, or integrals over some.
struct DivergenceSquares {
  double divergence = 0;
  double field = 0;
};

DivergenceSquares mean_squares(const Physics& physics, const Basis& basis,
                               const Point& inverse_width, const double* values);

}  // namespace tacet
