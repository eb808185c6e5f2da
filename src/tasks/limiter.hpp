// Redoes one step of the troubled cells by finite volumes. A troubled cell meets another through
// their subcells, and any other neighbour through that one's hull. So one word between clusters
// is enough, and only troubled cells have anything to say.
#pragma once

#include "state/borders.hpp"
#include "state/patches.hpp"

namespace tacet {

/// The subcells of a cell that has none yet, which are physical.
void project_to_subcells(const Context& context, int cell, const double* polynomial,
                         double* subcells);

/// The same for a troubled cell. At a contact they shrink towards their mean until they keep its
/// bounds. Otherwise each change to subcells would widen those by what lay between the nodes.
void put_on_subcells(const Context& context, int cell, const double* polynomial, const Hull& hull,
                     double* subcells);

/// Also marks its neighbours within the cluster, whose solution the limiter will change.
void mark_troubled(const Context& context, int cell, Patches& patches);

/// Tells the neighbours of the troubled cells, whose subcells are as they were before the step.
/// Returns the operations that it did, as `limit` does.
double announce_troubled(const Context& context, const Step& step, Patches& patches,
                         VerdictsOut& verdicts);

/// Advances the troubled cells, and sums the cluster up. Their neighbours swap their own flux on
/// the shared faces for the finite-volume flux, so that nothing is lost.
double limit(const Context& context, const Step& step, const HullsIn& neighbours,
             const VerdictsIn& verdicts, Hull& hull, Solution& solution, Patches& patches);

/// The paper's `Admissible` task, for a candidate that has been surveyed: whether it is finite and
/// physical, and keeps the relaxed maximum principle.
bool is_admissible(const Context& context, int cell, const double* candidate, const Hull& hull,
                   const Solution& surveyed, const Patches& patches);

/// Whether it is, without a look at its values.
bool is_plainly_admissible(const Context& context, int cell, const Hull& hull,
                           const Solution& surveyed, const Patches& patches);

}  // namespace tacet
