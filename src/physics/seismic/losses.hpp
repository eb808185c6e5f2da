// The `Losses` of a problem's cells, and their rows when the mesh changes.
#pragma once

#include "pde/problem.hpp"

namespace tacet {

/// Sets the strength of a layer whose sides and widths are known. Damping stretches the slowest
/// waves, so it is as strong as the layer's points can resolve.
///
/// Plates and uneven materials guide some waves whose crests run against their energy. A matched
/// layer amplifies those, so it then gets a plain sponge at its far end, which takes more from
/// them.
void design_layer(Problem& problem, int degree);

/// Only its rows, which depend on nothing but the cell's place.
Losses rows_of(const Problem& problem, const Spacetree& tree, const Cell& cell);

/// Empty if the problem has none.
std::vector<Losses> losses_of(const Problem& problem, const Spacetree& tree, const Basis& basis,
                              std::span<const Cell> cells);

/// Over the volume of the box, for estimates of memory.
double mean_rows(const Problem& problem);

/// Adds what a parent or child gives to the rows that it shares with the cell `to`.
void project_rows(const Problem& problem, const Spacetree& tree, const Kernels& kernels,
                  const Cell& from, const double* rows, const Cell& to, double* result);

/// An explicit step must be shorter than any decay.
inline double signal_rate_of_decay(const Kernels& kernels, double decay_rate) {
  return 1.25 * kernels.stability_limit() * decay_rate;
}

}  // namespace tacet
