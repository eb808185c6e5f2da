// Moving the solution to another mesh or another rank. All ranks call these, with no task running.
#pragma once

#include "adaptation/partition.hpp"
#include "mesh/refinement.hpp"

namespace tacet {

/// Refines and coarsens, keeping the totals and physical states, and puts the cells into their
/// classes. Without `changes` none changes, and without `classes` all are of class 0. Returns the
/// new clusters.
std::vector<int> apply_changes(Scheme& scheme, const std::vector<Change>& changes,
                               Classes classes = {});

/// Between two schemes whose ranks have the same leaves, in the same order.
void copy_cells(const Scheme& from, Scheme& to);

/// Returns whether any cell moved.
bool rebalance(Scheme& scheme, Partition partition);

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
