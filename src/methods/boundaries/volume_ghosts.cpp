#include "methods/boundaries/ghosts.hpp"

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
    case BoundaryKind::mirror:
      return boundary.of_case->mirrored(inside, physics.fields());
    case BoundaryKind::partial:  // it is an image about the values on the face
      return partly_given(
          physics, *boundary.of_case, inside, physics.outflow(inside, inside, boundary.side),
          boundary
              .prescribed[static_cast<int>(GhostPlace::on_face) * count(boundary.kinds) + point]);
    default: {
      State primitive = physics.to_primitive(inside);  // for its material
      std::copy_n(
          boundary.prescribed[static_cast<int>(place) * count(boundary.kinds) + point].begin(),
          physics.with_shadows(), primitive.begin());
      return physics.from_primitive(primitive);
    }
  }
}

namespace {

/// A volume beyond the boundary, with the balance of the source continued into it.
State balanced(const Physics& physics, const BoundaryArrays& boundary, int point,
               const std::array<ConstFields, 2>& layers, int per_axis, const State& beyond) {
  const BoundaryKind kind = boundary.kinds[point];
  const auto at = [&](int depth) { return layers[depth].state(point, physics.fields()); };
  const int axis = axis_of(boundary.side);
  const State edge = physics.to_primitive(at(0));
  const State inner = physics.to_primitive(at(1));
  const double outwards =
      (is_upper(boundary.side) ? 1 : -1) / (per_axis * boundary.inverse_width[axis]);
  State seen{};
  for (int v = 0; v < physics.with_shadows(); ++v) seen[v] = (edge[v] - inner[v]) / outwards;
  const State slope = physics.resting_slope(edge, axis, seen);
  const bool may_fall = kind == BoundaryKind::outflow && per_axis > 1;
  State w = physics.to_primitive(beyond);
  for (int v = 0; v < physics.with_shadows(); ++v)
    w[v] += may_fall ? supported(edge[v] - inner[v], outwards * slope[v]) : outwards * slope[v];
  return physics.from_primitive(w);
}

}  // namespace

void fill_volumes_beyond(const Kernels& kernels, const BoundaryArrays& boundary,
                         const std::array<ConstFields, 2>& layers, Fields ghosts) {
  const Physics& physics = kernels.physics();
  const int fields = physics.fields();
  for (int point = 0; point < count(boundary.kinds); ++point) {
    ghosts.set(point, fields,
               image_of(physics, boundary, point, layers[0].state(point, fields),
                        GhostPlace::in_next_volume));
  }
  for (int point = 0; physics.traits().source && point < count(boundary.kinds); ++point) {
    const BoundaryKind kind = boundary.kinds[point];
    if (kind == BoundaryKind::exact || kind == BoundaryKind::inflow ||
        kind == BoundaryKind::partial)
      continue;
    ghosts.set(point, fields,
               balanced(physics, boundary, point, layers, kernels.basis().per_axis(),
                        ghosts.state(point, fields)));
  }
  for (const KernelTerm* term : kernels.terms())
    term->shape_ghosts(physics, boundary, layers, ghosts);
}

}  // namespace tacet
