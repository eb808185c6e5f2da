// The fractions of tracers in MUSCL-Hancock's predictor. Each function follows that of the gas,
// whose density on the faces it needs. A drift holds the rate of the fraction.
#pragma once

#include "tacet/detail/physics.hpp"

namespace tacet {

void hancock_of_tracers(const Physics& physics, const HancockStep& step, int points);
void hancock_of_tracers(const Physics& physics, const HancockEdge& edge, int points);
void drift_of_tracers(const Physics& physics, const SubcellGrid& layer, int points, Fields rate);

}  // namespace tacet
