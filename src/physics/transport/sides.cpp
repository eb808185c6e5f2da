#include "physics/transport/sides.hpp"

#include "support/error.hpp"

namespace tacet {
namespace {

/// Those of the conserved variables' mean, as on the inside of the face.
State mean_primitives(const Physics& physics, std::span<const BoundarySample> samples,
                      const BoundaryArrays& boundary, int point) {
  const int points = count(boundary.kinds);
  State mean = ConstFields{boundary.face_state, points}.state(point, physics.fields());
  State w = physics.to_primitive(mean);
  std::fill_n(mean.begin(), physics.variables(), 0.0);
  for (int s = 0; s < count(samples); ++s) {
    if (samples[s].depth > 0) continue;
    std::copy_n(boundary.prescribed[s * points + point].begin(), physics.variables(), w.begin());
    const State q = physics.from_primitive(w);
    for (int v = 0; v < physics.variables(); ++v) mean[v] += samples[s].weight * q[v];
  }
  return physics.to_primitive(mean);
}

void hold_at_wall(const Medium& medium, std::span<const BoundarySample> samples,
                  const BoundaryArrays& boundary, const Point& x, HeldValues& held) {
  const Medium::Wall& wall = medium.walls[boundary.side];
  const int velocities = medium.fluid.velocities;
  std::array<double, 4> mean{};
  for (const BoundarySample& sample : samples) {
    if (sample.depth > 0) continue;
    std::array<double, 4> values{};
    wall.values(x, boundary.time + sample.time * boundary.dt, values.data());
    for (int i = 0; i <= velocities; ++i) mean[i] += sample.weight * values[i];
  }
  if (!std::isfinite(std::reduce(mean.begin(), mean.end())) || !(mean[velocities] > 0)) {
    throw Error(
        boundary.time == 0 ? 2 : 1,
        fmt::format(
            "{}: at t = {:g} and ({:g}), this wall has the velocity ({:g}) and the temperature "
            "{:g}. Change the formulas of [{}], so that they are finite and the last is positive.",
            boundary.of_case->origin, boundary.time, fmt::join(x, ", "),
            fmt::join(std::span(mean).first(velocities), ", "), mean[velocities],
            side_key(boundary.side)),
        Error::on_this_rank);
  }
  for (int i = 0; i < velocities; ++i) held.primitives[Fluid::velocity + i] = mean[i];
  if (wall.has_temperature) held.temperature = mean[velocities];
}

}  // namespace

HeldValues values_held(const Medium& medium, const Physics& physics,
                       std::span<const BoundarySample> samples, const BoundaryArrays& boundary,
                       int point) {
  const Boundary& side = *boundary.of_case;
  const BoundaryKind kind = boundary.kinds[point];
  HeldValues held;
  if (kind == BoundaryKind::outflow) return held;
  if (kind == BoundaryKind::wall) {
    held.primitives[Fluid::velocity + axis_of(boundary.side)] = 0;
    if (!side.names.contains("no_slip")) return held;
    if (side.is_of_solids) {
      std::fill_n(&held.primitives[Fluid::velocity], medium.fluid.velocities, 0.0);
      return held;
    }
    const Point x = boundary.position(point, 0);
    if (side.name_at(x, boundary.time + boundary.dt / 2) == "no_slip")
      hold_at_wall(medium, samples, boundary, x, held);
    return held;
  }
  const State w =
      kind == BoundaryKind::mirror ? State{} : mean_primitives(physics, samples, boundary, point);
  for (int v = 0; v < physics.first_passive(); ++v) {
    if (kind == BoundaryKind::mirror ? side.signs[v] < 0
                                     : kind != BoundaryKind::partial || side.is_given[v])
      held.primitives[v] = w[v];
  }
  const int pressure = medium.fluid.pressure();
  if (held.primitives[0] && held.primitives[pressure]) held.temperature = w[pressure] / w[0];
  return held;
}

}  // namespace tacet
