#include "methods/kernels.hpp"

#include <utility>

#include "support/buffer.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

Kernels::Kernels(const Physics& physics, KernelTerms terms, Basis basis, FluxChoice flux,
                 Layout layout)
    : physics_(physics),
      terms_(std::move(terms)),
      face_term_(face_term_of(terms_)),
      turning_(layout.turning),
      basis_(std::move(basis)),
      face_basis_(basis_.face()),
      flux_(flux),
      sizes_{layout.face_fields,
             layout.flux_fields,
             physics.fields() * basis_.points(),
             (flux.flux_only ? physics.variables() : physics.fields()) * basis_.points(),
             layout.face_fields * face_basis_.points(),
             layout.flux_fields * face_basis_.points(),
             layout.prediction,
             turning_ != nullptr ? physics.dimension() * face_basis_.points() : 0} {
  sizes_.face_fields += sizes_.normals / face_basis_.points();
  sizes_.face += sizes_.normals;
}

void Kernels::to_subface(int subface, const double* face_state, double* fine) const {
  const int points = face_basis_.points();
  face_basis_.to_child(subface, face_state, sizes_.face_fields, fine);
  const int left_out = is_flux_only() ? physics_.variables() : 0;
  const int fields = physics_.fields() - left_out;
  const double* states = fine;
  if (is_flux_only()) {
    thread_local Buffer scratch;
    double* at_rest = scratch.at_least(static_cast<std::size_t>(physics_.fields()) * points);
    std::copy_n(fine, fields * points, std::fill_n(at_rest, left_out * points, 0.0));
    states = at_rest;
  }
  if (physics_.physical({states, points}, points)) return;
  // The interpolant undershoots between the coarse points. Their mean cannot.
  State mean;
  face_basis_.means(face_state, fields, mean.data());
  for (int field = 0; field < fields; ++field)
    std::fill_n(fine + field * points, points, mean[field]);
}

double Kernels::signal_rate(const Shape& shape, const Point& inverse_width,
                            ConstFields values) const {
  const auto points = static_cast<int>(values.stride);
  if (shape.metric() == nullptr || !shape.metric()->turned_box())
    return physics_.signal_rate(values, points, shape.inverse_width(inverse_width));
  const Metric::TurnedBox& box = *shape.metric()->turned_box();
  thread_local Buffer scratch;
  const Fields turned{scratch.at_least(static_cast<std::size_t>(physics_.fields()) * points),
                      points};
  turning_->into(box.frame, values, points, turned);
  return physics_.signal_rate(turned, points, box.inverse_width);
}

const double* Kernels::find_added(int axis, std::span<const FaceArrays> faces) const {
  thread_local Buffer scratch;
  double* added = scratch.at_least(faces.size() * sizes_.flux);
  const int first = sizes_.face_fields - face_term_->face_fields();
  for (int i = 0; i < count(faces); ++i)
    face_term_->find_flux(face_basis_, axis, faces[i], first,
                          {added + i * sizes_.flux, face_basis_.points()});
  return added;
}

const double* Kernels::find_added(const BoundaryArrays& boundary) const {
  thread_local Buffer scratch;
  const Fields added{scratch.at_least(sizes_.flux), face_basis_.points()};
  face_term_->find_flux(*this, boundary, sizes_.face_fields - face_term_->face_fields(), added);
  return added.data;
}

TACET_KERNEL void Kernels::add_to_flux(const double* added, double* flux) const {
  const int size = physics_.variables() * face_basis_.points();
  simd::for_each_chunk(
      size, [&](auto chunk) { chunk.store(chunk.load(flux) + chunk.load(added), flux); });
  if (basis_.is_polynomial())
    simd::for_each_chunk(sizes_.flux - size,
                         [&](auto chunk) { chunk.store(chunk.load(added + size), flux + size); });
}

bool Kernels::repair(const Basis& basis, double* values) const {
  return std::ranges::any_of(
      terms_, [&](const KernelTerm* term) { return term->repair(physics_, basis, values); });
}

namespace {

void shrink_until_physical(const Physics& physics, const Basis& basis, double* values) {
  constexpr int most_halvings = 8;
  constexpr double margin = 0.8;  // keeps clear of the vacuum and its huge speeds
  const int points = basis.points();
  const Fields q{values, points};

  State mean;
  basis.means(values, physics.fields(), mean.data());
  const auto shrink = [&](int fields, double factor) {
    for (int field = 0; field < fields; ++field) {
      for (double& value : std::span(q[field], points))
        value = mean[field] + factor * (value - mean[field]);
    }
  };
  for (int halvings = 0; halvings < most_halvings; ++halvings) {
    shrink(physics.variables(), 0.5);
    if (physics.physical(q, points)) return shrink(physics.variables(), margin);
  }
  shrink(physics.variables(), 0);
  if (!physics.physical(q, points)) shrink(physics.fields(), 0);  // the material is at fault
}

/// Shrinking keeps means over the volume, but not a total with another weight, such as a spin. That
/// returns in proportion to the first variable, which spares a near vacuum, if the state allows it.
void give_back(const Physics& physics, const Shape& shape, const Basis& basis, const State& totals,
               double* values) {
  const int points = basis.points();
  const int m = physics.variables();
  const std::vector<double> shrunk(values, values + m * points);
  std::vector<double> carriers(shrunk.size());
  for (int i = 0; i < m * points; ++i) carriers[i] = shrunk[i % points];
  const State left = shape.conserved_means(basis, values, m);
  const State carried = shape.conserved_means(basis, carriers.data(), m);
  for (int i = 0; i < m * points; ++i)
    values[i] += (totals[i / points] - left[i / points]) / carried[i / points] * carriers[i];
  if (!physics.physical({values, points}, points)) std::ranges::copy(shrunk, values);
}

}  // namespace

bool Kernels::make_physical(const Shape& shape, const Basis& basis, double* values) const {
  const bool fails = !physics_.physical({values, basis.points()}, basis.points());
  const Basis weighted = shape.weighted(basis);
  if (fails) {
    std::optional<State> totals;
    if (shape.is_round()) totals = shape.conserved_means(basis, values, physics_.variables());
    if (!repair(weighted, values)) shrink_until_physical(physics_, weighted, values);
    if (totals) give_back(physics_, shape, basis, *totals, values);
  }
  for (const KernelTerm* term : terms_) term->bound(weighted, values);
  return fails;
}

}  // namespace tacet
