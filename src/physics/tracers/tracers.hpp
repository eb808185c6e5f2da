#pragma once

#include <memory>
#include <string>
#include <vector>

#include "tacet/detail/physics.hpp"

namespace tacet {

Description with_tracers(Description gas, const std::vector<std::string>& tracers);

/// A gas with passive tracers after its own variables. Each has a fraction C of the density, and
/// obeys (rho C)_t + div(C j) = 0. Their number is not compiled in, so the gas's loops stay as they
/// are.
std::shared_ptr<Physics> with_tracers(std::shared_ptr<Physics> gas,
                                      const std::vector<std::string>& tracers);

}  // namespace tacet
