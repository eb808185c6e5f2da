#pragma once

#include "numerics/basis.hpp"
#include "tacet/detail/physics.hpp"

namespace tacet {

Physics::Range range_of_fraction(const double* tracer, const double* density, int points);

/// Clips each fraction to its range, and gives what was cut off to the cell's other points. That
/// keeps the totals and leaves the gas alone. It smears a front far less than scaling about the
/// mean.
void bound_tracers(const Physics& physics, const Basis& basis, double* values);

/// Scales each fraction about its mean, until its means over all `parts` of the cell are in range.
void bound_parts(const Physics& physics, const Basis& basis, ConstFields parts, double* values);

}  // namespace tacet
