#pragma once

#include "numerics/basis.hpp"
#include "support/range.hpp"

namespace tacet {

Range range_of_fraction(const double* tracer, const double* density, int points);

/// Clips a fraction to its range, and gives what was cut off to the cell's other points. That
/// keeps the total and leaves the gas alone. It smears a front far less than scaling about the
/// mean.
void clip(Range range, const Basis& basis, const double* density, double* tracer);

}  // namespace tacet
