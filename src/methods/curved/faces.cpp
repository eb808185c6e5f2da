#include "methods/curved/faces.hpp"

namespace tacet {

TurnedBoundary::TurnedBoundary(const Kernels& kernels, const BoundaryArrays& boundary,
                               const Frames& frames, ConstFields material)
    : inverse_width_(boundary.inverse_width), arrays_{boundary.side,     inverse_width_,
                                                      boundary.solution, boundary.face_state,
                                                      boundary.flux,     boundary.jumps,
                                                      boundary.kinds,    boundary.prescribed,
                                                      boundary.position, boundary.of_case,
                                                      boundary.time,     boundary.dt} {
  const Physics& physics = kernels.physics();
  const int axis = axis_of(boundary.side);
  const int points = frames.points();
  arrays_.normals = {frames.entries()[axis * physics.dimension()], points};
  if (physics.traits().source) {  // its balance is continued along the axis of space
    const double rise =
        boundary.position(points / 2, 0)[axis] - boundary.position(points / 2, -1)[axis];
    inverse_width_[axis] = (is_upper(boundary.side) ? 1 : -1) / rise;
  }

  thread_local std::vector<State> prescribed;
  const int size = count(kernels.boundary_samples()) * points;
  prescribed.resize(std::max(count(prescribed), size));
  arrays_.prescribed = prescribed;
  for (int point = 0; point < points; ++point) {
    const BoundaryKind kind = boundary.kinds[point];
    if (kind != BoundaryKind::inflow && kind != BoundaryKind::exact &&
        kind != BoundaryKind::partial)
      continue;
    State w{};
    for (int k = 0; k < physics.traits().parameters; ++k)
      w[physics.variables() + k] = material[k][point];
    if (physics.traits().parameters > 0) w = physics.to_primitive(w);
    for (int at = point; at < size; at += points) {
      std::copy_n(boundary.prescribed[at].begin(), physics.variables(), w.begin());
      prescribed[at] =
          physics.to_primitive(kernels.turning()->into(frames, point, physics.from_primitive(w)));
    }
  }
}

}  // namespace tacet
