#include "methods/kernels.hpp"

#include <algorithm>
#include <utility>

#include "support/buffer.hpp"

namespace tacet {

Kernels::Kernels(const Physics& physics, KernelTerms terms, Basis basis, FluxChoice flux,
                 Shape shape)
    : physics_(physics),
      terms_(std::move(terms)),
      basis_(std::move(basis)),
      face_basis_(basis_.face()),
      flux_(flux),
      sizes_{shape.face_fields,
             shape.flux_fields,
             physics.fields() * basis_.points(),
             (flux.flux_only ? physics.variables() : physics.fields()) * basis_.points(),
             shape.face_fields * face_basis_.points(),
             shape.flux_fields * face_basis_.points(),
             shape.prediction} {}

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

bool lend_heat(const Physics& physics, const Basis& basis, double* values) {
  const int heat = physics.traits().heat;
  if (heat < 0) return false;
  const int points = basis.points();
  thread_local Buffer scratch;
  const Fields w{scratch.at_least(static_cast<std::size_t>(physics.fields() + 1) * points), points};
  const Fields q{values, points};
  physics.to_primitive(q, points, w);
  double owned = 0;
  basis.means(w[heat], 1, &owned);
  if (!(owned > 0)) return false;
  for (double& pressure : std::span(w[heat], points))
    pressure = pressure > 0 ? pressure : 0.01 * owned;
  double wanted = 0;
  basis.means(w[heat], 1, &wanted);
  double* before = w[physics.fields()];
  std::copy_n(q[heat], points, before);
  for (int point = 0; point < points; ++point) {
    w[heat][point] *= owned / wanted;
    q[heat][point] = physics.from_primitive(w.state(point, physics.fields()))[heat];
  }
  if (physics.physical(q, points)) return true;
  std::copy_n(before, points, q[heat]);
  return false;
}

namespace {

bool shrink_until_physical(const Physics& physics, const Basis& basis, double* values) {
  const int points = basis.points();
  const Fields q{values, points};
  if (physics.physical(q, points)) return false;
  if (lend_heat(physics, basis, values)) return true;
  State mean;
  basis.means(values, physics.fields(), mean.data());
  const auto shrink = [&](int fields, double factor) {
    for (int field = 0; field < fields; ++field) {
      for (double& value : std::span(q[field], points)) {
        value = mean[field] + factor * (value - mean[field]);
      }
    }
  };
  for (int halvings = 0; halvings < 8; ++halvings) {
    shrink(physics.variables(), 0.5);
    if (physics.physical(q, points)) {
      shrink(physics.variables(), 0.8);  // stay clear of the vacuum and its huge speeds
      return true;
    }
  }
  shrink(physics.variables(), 0);
  if (!physics.physical(q, points)) shrink(physics.fields(), 0);  // the material is at fault
  return true;
}

}  // namespace

bool Kernels::make_physical(const Basis& basis, double* values) const {
  const bool shrunk = shrink_until_physical(physics_, basis, values);
  for (const KernelTerm* term : terms_) term->bound(basis, values);
  return shrunk;
}

}  // namespace tacet
