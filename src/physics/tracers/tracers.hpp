#pragma once

#include <memory>
#include <string>
#include <vector>

#include "support/range.hpp"
#include "tacet/detail/physics.hpp"

namespace tacet {

/// What the fraction of each tracer is kept within. Empty if nothing is known of that.
using TracerRanges = std::vector<Range>;

/// A gas with passive tracers after its own variables. Each has a fraction C of the density, and
/// obeys (rho C)_t + div(C j) = 0. Their number is not compiled in, so the gas's loops stay as they
/// are.
std::shared_ptr<const Physics> with_tracers(std::shared_ptr<const Physics> gas,
                                            const std::vector<std::string>& tracers,
                                            std::shared_ptr<const TracerRanges> ranges);

}  // namespace tacet
