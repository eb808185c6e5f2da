#pragma once

#include "physics/tracers/limits.hpp"

namespace tacet {

/// A gas with passive tracers after its own variables. Each has a fraction C of the density, and
/// obeys (rho C)_t + div(C j) = 0. Their number is not compiled in, so the gas's loops stay as they
/// are.
std::shared_ptr<const Physics> with_tracers(std::shared_ptr<const Physics> gas,
                                            const std::vector<std::string>& tracers,
                                            std::shared_ptr<const TracerLimits> limits);

/// The fractions in MUSCL-Hancock's predictor. Each function follows that of the gas, whose density
/// on the faces it needs. A drift holds the rate of the fraction.
void hancock_of_tracers(const Physics& physics, const HancockStep& step, int points);
void hancock_of_tracers(const Physics& physics, const HancockEdge& edge, int points);
void drift_of_tracers(const Physics& physics, const SubcellGrid& layer, int points, Fields rate);

}  // namespace tacet
