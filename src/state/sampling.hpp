// The solution's primitive variables, away from its own points.
#pragma once

#include "numerics/tensor.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// On the grid that one `Basis::sampling` an axis spans, field by field.
void sample_grid(const Kernels& kernels, const CellView& view, const AxisMatrices& sampling,
                 std::vector<double>& primitives);

State sample_point(const Context& context, const CellView& view, const Point& point);

inline State sample_point(const Scheme& scheme, const Leaf& leaf, const Point& point) {
  return sample_point(scheme.context(leaf.cluster), scheme.view(leaf.cluster, leaf.index), point);
}

}  // namespace tacet
