// What the case says of the faces on the boundary of the domain.
#pragma once

#include "tasks/faces.hpp"

namespace tacet {

/// Finds the flux of a face, given its cell's `solution` and its `own` side.
void solve_boundary(const Context& context, const Kernels& kernels, const Face& on_boundary,
                    const Step& step, const double* solution, const FaceSide& own);

/// What this rank's boundaries prescribe at one time.
struct Inflow {
  double signal_rate = 0;  ///< As in `Tally`. What flows in may be faster than anything inside.
  double power = 0;        ///< For a linear PDE: a bound on the `Physics::energy` that enters.
};

/// Throws an `InputError` if a state is not physical. Raises the `rates` of the cells, if given, to
/// those of what flows into them.
Inflow survey_boundaries(const Problem& problem, const Kernels& kernels, const Mesh& mesh,
                         double time, std::span<double> rates = {});

}  // namespace tacet
