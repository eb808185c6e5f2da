// The paper's STP step, on up to one SIMD vector's worth of cells. Like all tasks, these know
// nothing of who calls them or when, and return the operations that they did.
#pragma once

#include "state/borders.hpp"

namespace tacet {

/// What the terms add to the rates of some cells of `kernels`. Their `arrays` then point to it.
[[nodiscard]] std::vector<Forcing> force(const Context& context, const Kernels& kernels,
                                         const Step& step, std::span<const int> cells,
                                         std::span<CellArrays> arrays);

/// With `integrateVolume`. The prediction goes to `means`.
double predict(const Context& context, std::span<const int> cells, const Step& step,
               const Solution& solution, Update& update, Lanes* means, Prefetcher& prefetcher);

double extrapolate(const Context& context, std::span<const int> cells, const Step& step,
                   const Lanes* means, const Solution& solution, Hull& hull);

/// Only the face states of a step, with a row for each side of each of the cells.
double predict_faces(const Context& context, std::span<const int> cells, const Step& step,
                     const Solution& solution, Rows& states);

/// Copies the hull of those cells that lie on borders for the neighbours that are not faster.
void publish(const Context& context, std::span<const int> cells, const Hull& hull,
             HullsOut& borders);

}  // namespace tacet
