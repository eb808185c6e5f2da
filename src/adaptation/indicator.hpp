// The refinement criterion: what each cell reads by itself, and what it then wishes for.
#pragma once

#include "mesh/refinement.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// Whether a cell meets the region, judged at the centres of its descendants down to the finest
/// level, or to the level that has at most `samples` of them.
bool meets_region(const Spacetree& tree, const ScalarFunction& region, const Cell& cell,
                  double time, int samples);

/// Whether the mesh follows the solution or a moving region.
bool adapts(const Problem& problem, const Discretisation& method);

/// Gives each cell of a cluster its reading. Returns the operations that it did.
double take_readings(const Context& context, double time, const Patches& patches,
                     Solution& solution);

/// All ranks call this, once all their clusters have readings.
std::vector<Wish> wishes_of(const Scheme& scheme);

}  // namespace tacet
