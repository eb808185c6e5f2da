// What the case says of the faces on the boundary of the domain.
#pragma once

#include "mesh/mesh.hpp"
#include "scheme/faces.hpp"

namespace tacet {

/// Finds the flux of a face, given its cell's `solution` and its `own` side.
void solve_boundary(const Site& site, const Kernels& kernels, const Face& on_boundary,
                    const Step& step, const double* solution, const FaceSide& own);

/// The largest signal rate of the states that this rank's boundaries prescribe at a time, since
/// what flows in may be faster than anything inside. Throws an `InputError` if one is not physical.
double boundary_signal_rate(const Problem& problem, const Kernels& kernels, const Mesh& mesh,
                            double time);

}  // namespace tacet
