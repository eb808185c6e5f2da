#include "methods/limiter/subcells.hpp"

#include "numerics/tensor.hpp"
#include "support/buffer.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

Subcells::Subcells(const Kernels& dg, int per_axis)
    : dg_(dg),
      finite_volumes_(make_finite_volumes(dg.physics(), per_axis, 2, dg.sharp_flux(), dg.terms(),
                                          dg.turning())),
      to_subcells_(to_subcells(dg.basis().per_axis(), per_axis)),
      from_subcells_(from_subcells(dg.basis().per_axis(), per_axis)) {
  std::vector<double> places(dg.basis().per_axis() + 1);
  for (int i = 0; i < count(places); ++i) places[i] = i / (count(places) - 1.0);
  between_nodes_ = dg.basis().sampling(places);
}

void Subcells::project(const Shape& shape, const double* polynomial, double* subcells) const {
  const Physics& physics = dg_.physics();
  apply_tensor(on_all_axes(to_subcells_), physics.dimension(), polynomial, physics.fields(),
               subcells);
  shape.keep_totals(dg_.basis(), polynomial, physics.fields(), kernels().basis(), subcells);
}

void Subcells::project_face(const Shape& shape, const double* polynomial,
                            double* on_subcells) const {
  const Physics& physics = dg_.physics();
  const Basis& face = kernels().face_basis();
  const int layer = physics.fields() * face.points();
  apply_tensor(on_all_axes(to_subcells_), face.dimension(), polynomial, physics.fields(),
               on_subcells);
  shape.keep_totals(dg_.face_basis(), polynomial, physics.fields(), face, on_subcells);
  dg_.make_physical({}, face, on_subcells);
  std::copy_n(on_subcells, layer, on_subcells + layer);
  std::fill(on_subcells + 2 * layer, on_subcells + kernels().sizes().face, 0.0);
  if (dg_.turning() == nullptr) return;
  const auto normals_of = [](const Kernels& own) { return own.sizes().face - own.sizes().normals; };
  apply_tensor(on_all_axes(to_subcells_), face.dimension(), polynomial + normals_of(dg_),
               physics.dimension(), on_subcells + normals_of(kernels()));
}

void Subcells::project_flux(const Shape& shape, const double* polynomial,
                            double* on_subcells) const {
  const Physics& physics = dg_.physics();
  apply_tensor(on_all_axes(to_subcells_), physics.dimension() - 1, polynomial, physics.variables(),
               on_subcells);
  shape.keep_totals(dg_.face_basis(), polynomial, physics.variables(), kernels().face_basis(),
                    on_subcells);
}

void Subcells::complete_flux(const double* face_state, double* on_subcells) const {
  const int points = kernels().face_basis().points();
  std::copy_n(face_state, dg_.physics().fields() * points,
              on_subcells + dg_.physics().variables() * points);
}

void Subcells::reconstruct(const Shape& shape, const double* subcells, double* polynomial) const {
  const Physics& physics = dg_.physics();
  apply_tensor(on_all_axes(from_subcells_), physics.dimension(), subcells, physics.with_followers(),
               polynomial);
  shape.keep_totals(kernels().basis(), subcells, physics.with_followers(), dg_.basis(), polynomial);
}

void Subcells::reconstruct_flux(const Shape& shape, const double* on_subcells,
                                double* polynomial) const {
  const Physics& physics = dg_.physics();
  apply_tensor(on_all_axes(from_subcells_), physics.dimension() - 1, on_subcells,
               physics.variables(), polynomial);
  shape.keep_totals(kernels().face_basis(), on_subcells, physics.variables(), dg_.face_basis(),
                    polynomial);
}

Bounds Subcells::bounds_between_nodes(const double* polynomial) const {
  const Physics& physics = dg_.physics();
  const int points = power(between_nodes_.rows(), physics.dimension());
  thread_local Buffer scratch;
  double* values = scratch.at_least(static_cast<std::size_t>(points) * physics.variables());
  apply_tensor(on_all_axes(between_nodes_), physics.dimension(), polynomial, physics.variables(),
               values);
  Bounds bounds;  // not cleared: the rest is never read
  find_bounds(values, physics.variables(), points, bounds.data());
  return bounds;
}

double Subcells::transfer_flops() const {
  double flops = 0;
  double values = dg_.sizes().volume;
  for (int axis = 0; axis < dg_.physics().dimension(); ++axis) {
    flops += 2 * values * to_subcells_.rows();
    values = values / to_subcells_.columns() * to_subcells_.rows();
  }
  return flops;
}

TACET_KERNEL void find_bounds(const double* values, int variables, int points, double* bounds) {
  for (int v = 0; v < variables; ++v, values += points) {
    simd::Real low(values[0]);
    simd::Real high = low;
    simd::for_each_chunk(points, [&](auto chunk) {
      low = min(low, chunk.load(values));
      high = max(high, chunk.load(values));
    });
    bounds[v] = -simd::smallest(low);
    bounds[variables + v] = simd::largest(high);
  }
}

State sizes_within(const Physics& physics, const double* bounds, const Basis& basis,
                   const double* cell) {
  const int m = physics.variables();
  State sizes;  // not cleared: the rest is never read
  basis.means(cell + m * basis.points(), physics.traits().parameters, sizes.data() + m);
  for (int v = 0; v < m; ++v) sizes[v] = std::max(bounds[v], bounds[m + v]);
  return sizes;
}

}  // namespace tacet
