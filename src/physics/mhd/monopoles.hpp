#pragma once

#include "io/messages.hpp"
#include "pde/problem.hpp"

namespace tacet {

/// Searches a case for a field that the equations cannot keep as it is given. Its components start
/// at the variable `field`. All ranks call this.
void warn_of_field(const Problem& problem, const Physics& physics, int field, Warnings& warnings);

}  // namespace tacet
