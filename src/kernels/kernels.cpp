#include "kernels/kernels.hpp"

#include <algorithm>
#include <utility>

namespace tacet {

Kernels::Kernels(const Physics& physics, Basis basis, bool sharp_flux, int trace_fields,
                 int flux_fields, int prediction)
    : physics_(physics),
      basis_(std::move(basis)),
      face_basis_(basis_.face()),
      sharp_flux_(sharp_flux),
      sizes_{trace_fields,
             flux_fields,
             physics.fields() * basis_.points(),
             trace_fields * face_basis_.points(),
             flux_fields * face_basis_.points(),
             prediction} {}

void Kernels::to_subface(int subface, const double* trace, double* fine) const {
  const int points = face_basis_.points();
  face_basis_.to_child(subface, trace, sizes_.trace_fields, fine);
  if (physics_.physical({fine, points}, points)) return;
  // The interpolant undershoots between the coarse points. Their mean cannot.
  State mean;
  face_basis_.means(trace, physics_.fields(), mean.data());
  for (int field = 0; field < physics_.fields(); ++field) {
    std::fill_n(fine + field * points, points, mean[field]);
  }
}

bool make_physical(const Physics& physics, const Basis& basis, double* values) {
  const int points = basis.points();
  const Fields q{values, points};
  if (physics.physical(q, points)) return false;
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

}  // namespace tacet
