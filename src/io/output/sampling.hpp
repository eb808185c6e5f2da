// The solution's primitive variables, away from its own points.
#pragma once

#include <vector>

#include "numerics/tensor.hpp"
#include "scheme/scheme.hpp"

namespace tacet {

/// On the grid that one `Basis::sampling` an axis spans, field by field.
void sample_grid(const Physics& physics, const CellView& view, const AxisMatrices& sampling,
                 std::vector<double>& primitives);

State sample_point(const Scheme& scheme, const Leaf& leaf, const Point& point);

}  // namespace tacet
