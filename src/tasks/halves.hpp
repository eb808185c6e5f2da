// Faces between classes. The slower cell gives its hull for each half of its step, and takes the
// mean of the two fluxes. Both sides find each flux from the same inputs, so totals hold.
#pragma once

#include "state/borders.hpp"
#include "state/patches.hpp"

namespace tacet {

/// Once the whole cluster has its hull for `step`. A faster cell cannot wait for a verdict, so it
/// also gets the subcells of a cell that is limited now, or whose hull is not physical.
/// Returns the operations that it did.
double publish_halves(const Context& context, const Step& step, const Solution& solution,
                      const Patches& patches, Hull& hull, HullsOut& borders);

/// The flux through a face with a faster cell.
void solve_halves(const Context& context, const Face& face, const Step& step,
                  const HullsIn& neighbours, Hull& hull);

/// For each half of a step: the face state of a faster cell's subcells, if it was troubled.
using TroubledHalves = std::array<const double*, 2>;

/// The flux that a faster cell has really taken, as that of subcells. It is complete only if this
/// cell has published its subcells.
void solve_halves_on_subcells(const Context& context, const Face& face, const Step& step,
                              const HullsIn& neighbours, const TroubledHalves& troubled,
                              const Hull& hull, double* flux);

}  // namespace tacet
