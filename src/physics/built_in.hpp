#pragma once

#include <vector>

#include "tacet/detail/physics.hpp"

namespace tacet {

/// The equations that ship with Tacet, each in 2D and 3D.
std::vector<EquationEntry> built_in_equations();

/// These take as long to compile as all others, and so have a file of their own.
std::array<EquationEntry, 2> mhd_equations();

}  // namespace tacet
