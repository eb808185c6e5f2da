#include "methods/boundaries/volume_ghosts.hpp"

#include <algorithm>

#include "tacet/detail/slopes.hpp"

namespace tacet {

State image_of(const Physics& physics, const BoundaryArrays& boundary, int point,
               const State& inside, GhostPlace place) {
  switch (boundary.kinds[point]) {
    case BoundaryKind::wall:
      return place == GhostPlace::on_face ? physics.wall_in_flux(inside, axis_of(boundary.side))
                                          : physics.wall(inside, axis_of(boundary.side));
    case BoundaryKind::free_surface:
      return physics.free_surface(inside, axis_of(boundary.side));
    case BoundaryKind::outflow:
      return physics.outflow(inside, inside, boundary.side);
    default: {
      State primitive = physics.to_primitive(inside);  // for its material
      std::copy_n(
          boundary.prescribed[static_cast<int>(place) * count(boundary.kinds) + point].begin(),
          physics.variables(), primitive.begin());
      return physics.from_primitive(primitive);
    }
  }
}

State volume_beyond(const Physics& physics, const BoundaryArrays& boundary, int point,
                    const std::array<ConstFields, 2>& layers, int per_axis) {
  const BoundaryKind kind = boundary.kinds[point];
  const auto at = [&](int depth) { return layers[depth].state(point, physics.fields()); };
  State beyond = image_of(physics, boundary, point, at(0), GhostPlace::in_next_volume);
  if (BoundaryArrays::holds_field(physics, kind)) {  // a curved field has no mirror image
    beyond = physics.to_primitive(beyond);
    const int first = physics.traits().divergence_free;
    for (int v = first; v < first + 3; ++v)
      beyond[v] = 2 * layers[0][v][point] - layers[1][v][point];
    beyond = physics.from_primitive(beyond);
  }
  if (!physics.traits().source || kind == BoundaryKind::exact || kind == BoundaryKind::inflow)
    return beyond;

  const int axis = axis_of(boundary.side);
  const State edge = physics.to_primitive(at(0));
  const State inner = physics.to_primitive(at(1));
  const State slope = physics.resting_slope(edge, axis);
  const double outwards =
      (is_upper(boundary.side) ? 1 : -1) / (per_axis * boundary.inverse_width[axis]);
  const bool may_fall = kind == BoundaryKind::outflow && per_axis > 1;
  State w = physics.to_primitive(beyond);
  for (int v = 0; v < physics.variables(); ++v)
    w[v] += may_fall ? supported(edge[v] - inner[v], outwards * slope[v]) : outwards * slope[v];
  return physics.from_primitive(w);
}

}  // namespace tacet
