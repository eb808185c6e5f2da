// The paper's `calcTimeStep`, and all else that is derived from the values of cells.
#pragma once

#include "numerics/tensor.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// Once for each cell, before any other survey.
void survey_material(const Context& context, int cell, Solution& solution);

/// Finds the signal rate, means and bounds that a cell has with these values.
void survey(const Context& context, int cell, double time, const double* values,
            Solution& solution);

/// Gives a limited cell the polynomial that fits its subcells, and surveys it on those.
void fit_to_subcells(const Context& context, int cell, double time, Solution& solution,
                     Patches& patches);

/// For a step that the cell has taken.
void book_notes(const Context& context, int cell, const double* notes, Solution& solution);

/// Makes the cluster's tally from the surveys of its cells.
void sum_up(const Context& context, double time, const Patches& patches, Solution& solution);

/// After each step. It samples the receivers, and within a round notes only the fastest wave.
void close_step(const Context& context, const Step& step, const Patches& patches,
                Solution& solution);

/// The cluster's tally after a round of the last window, but for its extent.
void recall_tally(const Context& context, const Solution& solution, std::int64_t round,
                  Tally& tally);

/// On the grid that one `Basis::sampling` an axis spans, field by field.
void sample_grid(const Kernels& kernels, const CellView& view, const AxisMatrices& sampling,
                 std::vector<double>& primitives);

/// At a point of the box.
State sample_point(const Context& context, const CellView& view, const Point& point);

inline State sample_point(const Scheme& scheme, const Leaf& leaf, const Point& point) {
  return sample_point(scheme.context(leaf.cluster), scheme.view(leaf.cluster, leaf.index), point);
}

}  // namespace tacet
