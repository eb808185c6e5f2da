#include "io/output/sampling.hpp"

namespace tacet {

void sample_grid(const Physics& physics, const CellView& view, const AxisMatrices& sampling,
                 std::vector<double>& primitives) {
  int points = 1;
  for (int axis = 0; axis < physics.dimension(); ++axis) points *= sampling[axis]->rows();
  primitives.resize(static_cast<std::size_t>(points) * physics.fields());
  if (physics.traits().parameters == 0) {
    apply_tensor(sampling, physics.dimension(), view.values, physics.fields(), primitives.data());
    physics.to_primitive({primitives.data(), points}, points, {primitives.data(), points});
    return;
  }
  // Where a material jumps, it is the primitives that are smooth.
  thread_local Buffer at_nodes;
  const int nodes = view.basis.points();
  double* converted = at_nodes.at_least(static_cast<std::size_t>(nodes) * physics.fields());
  physics.to_primitive({view.values, nodes}, nodes, {converted, nodes});
  apply_tensor(sampling, physics.dimension(), converted, physics.fields(), primitives.data());
}

State sample_point(const Scheme& scheme, const Leaf& leaf, const Point& point) {
  const CellView view = scheme.view(leaf.cluster, leaf.index);
  const Point unit = scheme.tree().unit_position(view.cell, point);
  std::array<Matrix, 3> along;
  for (int axis = 0; axis < scheme.tree().dimension(); ++axis) {
    along[axis] = view.basis.sampling({&unit[axis], 1});
  }
  std::vector<double> values;
  sample_grid(scheme.physics(), view, on_each_axis(along), values);
  return ConstFields{values.data(), 1}.state(0, scheme.physics().fields());
}

}  // namespace tacet
