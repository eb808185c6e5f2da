#include "state/survey.hpp"

#include <numeric>

namespace tacet {
namespace {

/// A polynomial that is physical at its nodes need not be so between them. Such a value moves
/// towards the cell's mean. In a linear PDE only the material can be at fault.
void keep_physical(const Physics& physics, const double* at_nodes, const Basis& basis,
                   Fields primitives, int points) {
  const auto is_physical = [&](const State& w) {
    return physics.physical({physics.from_primitive(w).data(), 1}, 1);
  };
  std::optional<State> mean;
  for (int point = 0; point < points; ++point) {
    State w = primitives.state(point, physics.fields());
    for (int halvings = 0; halvings < 60 && !is_physical(w); ++halvings) {
      if (!mean) basis.means(at_nodes, physics.fields(), mean.emplace().data());
      for (int field = physics.traits().linear ? physics.variables() : 0; field < physics.fields();
           ++field)
        w[field] = std::midpoint(w[field], (*mean)[field]);
    }
    primitives.set(point, physics.fields(), w);
  }
}

void keep_bounds(const Kernels& kernels, const CellView& view, Fields primitives) {
  for (const KernelTerm* term : kernels.terms())
    term->bound_samples(view.basis, view.values, primitives);
}

}  // namespace

void sample_grid(const Kernels& kernels, const CellView& view, const AxisMatrices& sampling,
                 std::vector<double>& primitives) {
  const Physics& physics = kernels.physics();
  int points = 1;
  for (int axis = 0; axis < physics.dimension(); ++axis) points *= sampling[axis]->rows();
  primitives.resize(static_cast<std::size_t>(points) * physics.fields());
  const Fields result{primitives.data(), points};
  if (physics.names().material.empty()) {
    apply_tensor(sampling, physics.dimension(), view.values, physics.fields(), result.data);
    const bool physical = physics.physical(result, points);
    physics.to_primitive(result, points, result);
    if (physical) return keep_bounds(kernels, view, result);
  }
  thread_local Buffer at_nodes;
  const int nodes = view.basis.points();
  double* converted = at_nodes.at_least(static_cast<std::size_t>(nodes) * physics.fields());
  physics.to_primitive({view.values, nodes}, nodes, {converted, nodes});
  // Where a material jumps, it is the primitives that are smooth.
  apply_tensor(sampling, physics.dimension(), converted, physics.fields(), result.data);
  keep_physical(physics, converted, view.basis, result, points);
  keep_bounds(kernels, view, result);
}

State sample_point(const Context& context, const CellView& view, const Point& point) {
  const Point unit = context.tree.unit_position(view.cell, point);
  std::array<Matrix, 3> along;
  for (int axis = 0; axis < context.tree.dimension(); ++axis)
    along[axis] = view.basis.sampling({&unit[axis], 1});
  std::vector<double> values;
  sample_grid(context.kernels(), view, on_each_axis(along), values);
  return ConstFields{values.data(), 1}.state(0, context.physics().fields());
}

}  // namespace tacet
