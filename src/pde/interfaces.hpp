#pragma once

#include "mesh/mesh.hpp"
#include "numerics/basis.hpp"
#include "pde/problem.hpp"

namespace tacet {

/// A place where the material jumps by 2% or more, and not on a face of a cell or of a finite
/// volume. It is looked for at 17 points along each diagonal of a cell. All ranks call this.
std::optional<Point> interface_within_a_cell(const Problem& problem, const Physics& physics,
                                             const Basis& basis, const Mesh& mesh);

}  // namespace tacet
