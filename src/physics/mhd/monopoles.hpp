// Searches of a case for a field that the equations cannot keep as it is given.
#pragma once

#include <optional>

#include "pde/problem.hpp"

namespace tacet {

/// A place round which the initial data have a clear net flux of the field that should have no
/// divergence. It looks at boxes, so that it finds a jump of the normal component too.
std::optional<Point> find_monopole(const Problem& problem, const Physics& physics);

/// A side, such as an inflow, that prescribes another field across it than the initial one.
std::optional<int> side_with_other_field(const Problem& problem, const Physics& physics);

/// An open side towards which the initial field changes. Nothing beyond it holds that shape.
std::optional<int> open_side_with_curved_field(const Problem& problem, const Physics& physics);

}  // namespace tacet
