#include "methods/boundaries/ghosts.hpp"

#include "tacet/detail/slopes.hpp"

namespace tacet {

Ghosts::Ghosts(const Physics& physics, const Basis& basis, const FaceFormat& format)
    : physics_(physics),
      basis_(basis),
      format_(format),
      m_(physics.variables()),
      stated_(physics.with_shadows()),
      n_(basis.per_axis()),
      at_lower_end_(basis.sampling(std::array{0.0})) {
  const Rule times = gauss_rule((n_ + 1) / 2);
  for (int t = 0; t < count(times.points); ++t)
    samples_.push_back({times.points[t], 0, times.weights[t]});
}

void Ghosts::fill(const BoundaryArrays& boundary, double* ghost) const {
  const int axis = axis_of(boundary.side);
  if (format_.is_flux_only() &&
      std::ranges::count(boundary.kinds, BoundaryKind::outflow) == format_.points()) {
    // Beyond lies the same material, at rest.
    const int material = physics_.traits().parameters * format_.points();
    std::fill_n(std::copy_n(boundary.face_state, material, ghost),
                format_.fluxes() * format_.points(), 0.0);
    return;
  }
  for (int point = 0; point < format_.points(); ++point)
    format_.set(ghost, axis, point,
                ghost_point(boundary, point, format_.get(boundary.face_state, axis, point)));
}

void Ghosts::note_jumps(const BoundaryArrays& boundary, const double* ghost) const {
  const int axis = axis_of(boundary.side);
  for (int point = 0; point < format_.points(); ++point) {
    const State inside = format_.get(boundary.face_state, axis, point).state;
    const State beyond = boundary.kinds[point] == BoundaryKind::wall
                             ? physics_.wall(inside, axis)
                             : format_.get(ghost, axis, point).state;
    for (int v = 0; v < physics_.first_passive(); ++v) {
      if (v != physics_.traits().artificial)
        boundary.jumps[v] = std::max(boundary.jumps[v], std::abs(beyond[v] - inside[v]));
    }
  }
}

Ghosts::FacePoint Ghosts::ghost_point(const BoundaryArrays& boundary, int point,
                                      const FacePoint& inside) const {
  const int axis = axis_of(boundary.side);
  const auto mirrored = [&](auto mirror) {
    FacePoint image{mirror(inside.state), mirror(inside.flux)};
    for (int v = 0; v < m_; ++v) image.flux[v] = -image.flux[v];
    return image;
  };
  switch (boundary.kinds[point]) {
    case BoundaryKind::wall:
      return mirrored([&](const State& q) { return physics_.wall_in_flux(q, axis); });
    case BoundaryKind::free_surface:
      return mirrored([&](const State& q) { return physics_.free_surface(q, axis); });
    case BoundaryKind::mirror:
      return mirrored(
          [&](const State& q) { return boundary.of_case->mirrored(q, physics_.fields()); });
    case BoundaryKind::partial:
    case BoundaryKind::outflow:
      return open(boundary, point, inside);
    default:
      return prescribed(boundary, point, inside);
  }
}

/// The mean along the normal through a point. It changes in the step as the `face` does, so that
/// a flow that is the same all along the normal meets itself.
State Ghosts::line_mean(const BoundaryArrays& boundary, int point, const State& face) const {
  const int fields = physics_.fields();
  State mean{};
  State later = face;
  for (int i = 0; i < n_; ++i) {
    const State q = on_normal(boundary, point, i);
    const double weight = basis_.rule().weights[i];
    for (int field = 0; field < fields; ++field) mean[field] += weight * q[field];
    for (int v = 0; v < stated_; ++v) later[v] += (weight - at_lower_end_(0, i)) * q[v];
  }
  std::copy(mean.begin() + stated_, mean.begin() + fields, later.begin() + stated_);
  if (physics_.traits().source) later = carried_to_face(boundary, point, {mean, later}, face);
  return physics_.physical({later.data(), 1}, 1) ? later : mean;
}

/// As if each node's state had followed the slope that balances the source. A fluid at rest takes
/// the first of the `means`, that of the step's start, or the predictor's error would push it.
State Ghosts::carried_to_face(const BoundaryArrays& boundary, int point,
                              const std::array<State, 2>& means, const State& face) const {
  const int axis = axis_of(boundary.side);
  const Rule& rule = basis_.rule();
  const double outwards = (is_upper(boundary.side) ? 1 : -1) / boundary.inverse_width[axis];
  const State start = physics_.to_primitive(means[0]);
  const State on_face = physics_.to_primitive(face);
  State seen{};
  for (int v = 0; v < stated_; ++v) seen[v] = 2 * (on_face[v] - start[v]) / outwards;
  State change{};
  for (int i = 0; i < n_; ++i) {
    const State slope =
        physics_.resting_slope(physics_.to_primitive(on_normal(boundary, point, i)), axis, seen);
    for (int v = 0; v < stated_; ++v)
      change[v] += rule.weights[i] * (1 - rule.points[i]) * outwards * slope[v];
  }
  // Each variable counts by the size of its change, so that a faint one decides nothing.
  State anywhere;
  anywhere.fill(std::sqrt(std::numeric_limits<double>::max()) / m_);
  const State scale = physics_.scale(means[0], anywhere);
  double there = 0;
  double needed = 0;
  for (int v = 0; v < m_; ++v) {
    if (change[v] == 0 || scale[v] == 0) continue;
    there += std::abs(supported(on_face[v] - start[v], change[v]) / scale[v]);
    needed += std::abs(change[v] / scale[v]);
  }
  const double resting = needed > 0 ? there / needed : 0;
  State w = physics_.to_primitive(means[1]);
  for (int v = 0; v < stated_; ++v) w[v] += resting * (start[v] + change[v] - w[v]);
  return physics_.from_primitive(w);
}

/// The state at the i-th node from the face.
State Ghosts::on_normal(const BoundaryArrays& boundary, int point, int i) const {
  const int node =
      on_line(point, axis_of(boundary.side), is_upper(boundary.side) ? n_ - 1 - i : i, n_);
  return ConstFields{boundary.solution, basis_.points()}.state(node, physics_.fields());
}

Ghosts::FacePoint Ghosts::open(const BoundaryArrays& boundary, int point,
                               const FacePoint& inside) const {
  const int side = boundary.side;
  State state = physics_.outflow(inside.state, line_mean(boundary, point, inside.state), side);
  if (boundary.kinds[point] == BoundaryKind::partial) {
    State given{};
    for (int t = 0; t < count(samples_); ++t) {
      for (int v = 0; v < stated_; ++v)
        given[v] += samples_[t].weight * boundary.prescribed[t * format_.points() + point][v];
    }
    state = partly_given(physics_, *boundary.of_case, inside.state, state, given);
  }
  FacePoint outside{state, physics_.flux(state, axis_of(side))};
  if (physics_.traits().linear) return outside;
  // The mean flux is not the flux of the mean. Keep that difference, which is of high order.
  const State of_mean = physics_.flux(inside.state, axis_of(side));
  for (int v = 0; v < m_; ++v) outside.flux[v] += inside.flux[v] - of_mean[v];
  return outside;
}

Ghosts::FacePoint Ghosts::prescribed(const BoundaryArrays& boundary, int point,
                                     FacePoint mean) const {
  State primitive = physics_.to_primitive(mean.state);  // for its material
  std::fill_n(mean.state.begin(), stated_, 0.0);
  std::fill_n(mean.flux.begin(), m_, 0.0);
  for (int t = 0; t < count(samples_); ++t) {
    std::copy_n(boundary.prescribed[t * format_.points() + point].begin(), stated_,
                primitive.begin());
    const State q = physics_.from_primitive(primitive);
    const State f = physics_.flux(q, axis_of(boundary.side));
    for (int v = 0; v < stated_; ++v) mean.state[v] += samples_[t].weight * q[v];
    for (int v = 0; v < m_; ++v) mean.flux[v] += samples_[t].weight * f[v];
  }
  return mean;
}

}  // namespace tacet
