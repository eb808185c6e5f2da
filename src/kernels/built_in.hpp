#pragma once

#include <vector>

#include "kernels/physics.hpp"

namespace tacet {

/// The equations that ship with Tacet, each in 2D and 3D.
std::vector<EquationEntry> built_in_equations();

}  // namespace tacet
