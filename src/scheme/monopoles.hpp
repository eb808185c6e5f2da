#pragma once

#include <optional>

#include "scheme/problem.hpp"

namespace tacet {

/// A place round which the initial data have a clear net flux of the field that should have no
/// divergence. It looks at boxes, so that it finds a jump of the normal component too.
std::optional<Point> find_monopole(const Problem& problem, const Physics& physics);

}  // namespace tacet
