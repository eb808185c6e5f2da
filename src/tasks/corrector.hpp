// The paper's Riemann and Corrector steps. Each returns the operations that it did.
#pragma once

#include "state/borders.hpp"
#include "state/patches.hpp"

namespace tacet {

double solve_riemann(const Context& context, std::span<const Face> faces, const Step& step,
                     const Solution& solution, const HullsIn& neighbours, Hull& hull);

double integrate_face(const Context& context, CellRange cells, const Step& step, Hull& hull,
                      Update& update);

/// The cell keeps its solution, on subcells, and is marked as troubled.
void refuse_update(const Context& context, int cell, const Hull& hull, const Solution& solution,
                   Patches& patches);

/// Makes the update the solution, and surveys it. With the limiter, one that fails the check is
/// refused.
double take_update(const Context& context, CellRange cells, const Step& step, const Update& update,
                   const Hull& hull, Solution& solution, Patches& patches);

/// After the last cell: sums the cluster up, or hands its troubled cells to the limiter.
double close_update(const Context& context, const Step& step, Solution& solution, Patches& patches,
                    VerdictsOut& verdicts);

}  // namespace tacet
