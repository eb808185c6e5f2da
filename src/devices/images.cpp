#include "devices/images.hpp"

namespace tacet {
namespace {

/// A mirror is linear, so one state of distinct values shows whether it only changes signs.
std::optional<State> signs_of(State (Physics::*mirror)(const State&, int) const,
                              const Physics& physics, int axis) {
  State signs;
  for (int field = 0; field < physics.fields(); ++field) signs[field] = std::log(field + 2.5);
  const State image = (physics.*mirror)(signs, axis);
  for (int field = 0; field < physics.fields(); ++field) {
    if (std::abs(image[field]) != signs[field]) return std::nullopt;
    signs[field] = image[field] / signs[field];
  }
  return signs;
}

}  // namespace

std::optional<Image> image_on(int side, const Problem& problem, const Discretisation& method,
                              const FaceFormat& format) {
  const Physics& physics = method.physics();
  const Boundary& boundary = problem.boundaries[side];
  const int axis = axis_of(side);
  const Point unused{};
  const BoundaryArrays arrays{side, unused, nullptr, nullptr, nullptr, nullptr, {&boundary.kind, 1},
                              {},   {}};
  if (boundary.varying || (method.limiter() != nullptr && arrays.has_two_images(physics)))
    return std::nullopt;

  std::optional<State> signs;
  if (boundary.kind == BoundaryKind::wall) signs = signs_of(&Physics::wall_in_flux, physics, axis);
  if (boundary.kind == BoundaryKind::free_surface)
    signs = signs_of(&Physics::free_surface, physics, axis);
  if (boundary.kind == BoundaryKind::mirror) signs = boundary.signs;
  if (arrays.is_open() && format.is_flux_only())  // the same material, at rest
    std::fill_n(signs.emplace().begin() + physics.variables(), physics.traits().parameters, 1.0);
  if (!signs) return std::nullopt;

  FaceFormat::Values of_fields{*signs, {}};
  for (int v = 0; v < physics.variables(); ++v) of_fields.flux[v] = -(*signs)[v];
  std::vector<double> face_state(method.kernels().sizes().face);
  format.set(face_state.data(), axis, 0, of_fields);
  Image image{{}, arrays.flux_for(physics, {.sharp = method.kernels().sharp_flux()})};
  for (int field = 0; field < format.fields(); ++field)
    image.signs.push_back(face_state[field * format.points()]);
  return image;
}

}  // namespace tacet
