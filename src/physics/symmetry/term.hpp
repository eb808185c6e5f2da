// Round an axis or a centre, the variable v with the flux F along the radius r obeys
//
//   Q_t + r^-k(v) (r^k(v) F)_r + G_y = S,
//
// where k is `Geometry::powers`. The radial momentum has S = k H / r, with the hoop stress
// H = p + B^2 / 2 + rho v_z^2 - B_z^2.
#pragma once

#include "physics/fluid.hpp"
#include "state/term.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

/// The equation's own kernels take Q_t + F_r + G_y = 0, and this adds the rest.
class Curvature final : public Term {
 public:
  Curvature(const Geometry& geometry, const Physics& physics, const Fluid& fluid, int degree)
      : geometry(geometry),
        physics(physics),
        fluid(fluid),
        basis_(Basis::polynomial(physics.dimension(), degree)),
        at_ends_(basis_.sampling(std::array{0.0, 1.0})) {}

  [[nodiscard]] bool acts_within_steps() const override { return true; }
  [[nodiscard]] std::unique_ptr<BatchTerm> join_ladder(const Rates& rates,
                                                       const BatchStep& step) const override;
  void integrate_face(const CellArrays& cell, int stride) const override;
  void add_drift(const Sites& sites, double dt, Fields rate) const override;
  void after_fluxes(const VolumeStep& step) const override;
  void after_volumes(const VolumeStep& step) const override;
  [[nodiscard]] double signal_rate(const Basis& basis, const CellArrays& cell,
                                   double rate) const override;
  [[nodiscard]] const char* keeps_on_cpu(const Context& /*context*/) const override {
    return "mesh.geometry";
  }

  /// `w(v)` gives a primitive.
  template <class Primitives>
  [[nodiscard]] simd::Real hoop_stress(Primitives w) const {
    simd::Real stress = fluid.pressure_factor * w(fluid.pressure());
    if (fluid.velocities == 3) stress += w(0) * w(3) * w(3);
    if (!fluid.has_field()) return stress;
    const int b = fluid.field;
    return stress + 0.5 * (w(b) * w(b) + w(b + 1) * w(b + 1) - w(b + 2) * w(b + 2));
  }

  const Geometry& geometry;
  const Physics& physics;
  Fluid fluid;

 private:
  Basis basis_;
  Matrix at_ends_;
};

}  // namespace tacet
