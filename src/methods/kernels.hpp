#pragma once

#include "methods/curved/turning.hpp"
#include "methods/kernel_term.hpp"

namespace tacet {

/// The paper's tasks on plain arrays. Every engine calls these and nothing else computes.
class Kernels {
 public:
  /// Sizes, in fields of a face, and in values.
  struct Sizes {
    int face_fields;
    int flux_fields;
    int volume;
    int update;  ///< Flux-only kernels leave the material out of it.
    int face;
    int flux;
    int prediction;  ///< In `Lanes`: what `predict` hands to `extrapolate`, for one batch.
    int normals;     ///< On a mapped mesh, a face state ends with its normal at each point.
  };

  /// Operations a cell, for traces and benchmarks.
  struct Flops {
    double extrapolate;
    double solve_riemann;
    double integrate_face;
    double update;
  };

  Kernels(const Kernels&) = delete;
  Kernels& operator=(const Kernels&) = delete;
  virtual ~Kernels() = default;

  [[nodiscard]] const Physics& physics() const { return physics_; }
  [[nodiscard]] const KernelTerms& terms() const { return terms_; }
  [[nodiscard]] const Basis& basis() const { return basis_; }
  [[nodiscard]] const Basis& face_basis() const { return face_basis_; }
  [[nodiscard]] bool sharp_flux() const { return flux_.sharp; }
  /// Whether its face states are, as in `FaceFormat`.
  [[nodiscard]] bool is_flux_only() const { return flux_.flux_only; }
  [[nodiscard]] const Sizes& sizes() const { return sizes_; }
  /// Of the equation's fields. Null unless the mesh is mapped.
  [[nodiscard]] const Turning* turning() const { return turning_; }

  /// `predict` and `integrateVolume`: fills `update` and `prediction`, and returns the
  /// operations that it did, which depend on the data.
  virtual double predict(Batch cells, double dt, Lanes* prediction,
                         Prefetcher& prefetcher) const = 0;
  virtual void extrapolate(Batch cells, const Lanes* prediction) const = 0;
  /// Either all faces have `jumps` for some side, or none has.
  virtual void solve_riemann(int axis, std::span<const FaceArrays> faces, double dt) const = 0;
  /// Adds the fluxes in a cell's `hull`, `stride` values apart, to its `update`.
  virtual void integrate_face(const CellArrays& cell, int stride, double dt) const = 0;

  virtual void solve_boundary(const BoundaryArrays& boundary, double dt) const = 0;
  [[nodiscard]] virtual std::span<const BoundarySample> boundary_samples() const = 0;

  /// The fractions of a step at which a `Forcing` is given.
  [[nodiscard]] virtual const Rule& forcing_times() const = 0;

  /// The stable step is this over `Physics::signal_rate`.
  [[nodiscard]] virtual double stability_limit() const = 0;
  [[nodiscard]] virtual Flops flops() const = 0;
  /// So many of a curved cell's `Metric::terms` are read by `predict`.
  [[nodiscard]] virtual std::size_t metric_values() const { return 0; }

  /// A coarse cell's face state on one of the 3^(d-1) subfaces of a hanging face.
  virtual void to_subface(int subface, const double* face_state, double* fine) const;

  /// As in `Physics`, for a cell of any shape with these widths in the box. `values` have no gaps.
  [[nodiscard]] double signal_rate(const Shape& shape, const Point& inverse_width,
                                   ConstFields values) const;

  /// Shrinks a function towards its mean until it is physical, and returns whether it had to. It
  /// then keeps the bounds of the terms too.
  bool make_physical(const Shape& shape, const Basis& basis, double* values) const;

  void after_corrector(const Corrected& step) const {
    for (const KernelTerm* term : terms_) term->after_corrector(physics_, basis_, step);
  }

 protected:
  struct Layout {
    int face_fields;
    int flux_fields;
    int prediction;
    const Turning* turning;  ///< With one, the normals follow the `face_fields`.
  };
  Kernels(const Physics& physics, KernelTerms terms, Basis basis, FluxChoice flux, Layout layout);

  [[nodiscard]] const FaceTerm* face_term() const { return face_term_; }

  /// Calls `solve`, and adds the flux of the `face_term` to what that finds.
  template <class Solve>
  void with_face_term(int axis, std::span<const FaceArrays> faces, Solve solve) const {
    if (face_term_ == nullptr) return solve();
    const double* added = find_added(axis, faces);
    solve();
    for (const FaceArrays& face : faces) {
      for (double* flux : face.fluxes) add_to_flux(added, flux);
      added += sizes_.flux;
    }
  }

  template <class Solve>
  void with_face_term(const BoundaryArrays& boundary, Solve solve) const {
    if (face_term_ == nullptr) return solve();
    const double* added = find_added(boundary);
    solve();
    add_to_flux(added, boundary.flux);
  }

  /// As `KernelTerm::repair`, by the first term that can.
  bool repair(const Basis& basis, double* values) const;

 private:
  [[nodiscard]] const double* find_added(int axis, std::span<const FaceArrays> faces) const;
  [[nodiscard]] const double* find_added(const BoundaryArrays& boundary) const;
  void add_to_flux(const double* added, double* flux) const;

  const Physics& physics_;
  KernelTerms terms_;
  const FaceTerm* face_term_;
  const Turning* turning_;
  Basis basis_;
  Basis face_basis_;
  FluxChoice flux_;
  Sizes sizes_;
};

/// The point of a volume array that is the i-th on the line through a face point.
constexpr int on_line(int face_point, int axis, int i, int per_axis) {
  const int stride = power(per_axis, axis);
  return face_point % stride + (face_point / stride * per_axis + i) * stride;
}

enum class Predictor { ladder, picard };

struct AderOptions {
  int degree = 3;
  Predictor predictor = Predictor::ladder;
  /// A cap on the ladder's order in time. Without it, each cell takes the order that it needs.
  std::optional<int> time_order{};
  bool sharp_flux = false;
  bool keeps_states = false;  ///< In the face states, for a limiter.
  bool has_terms = false;     ///< Some term `acts_within_steps`.
};

/// From a von Neumann analysis of advection. p = 1 is not stable at the formula's 1/3.
constexpr double ader_stability_limit(int degree) {
  constexpr double at_degree_1 = 0.22;
  return degree == 1 ? at_degree_1 : 2.0 / ((degree + 1) * (degree + 2));
}

/// With a `turning`, these two make the kernels of a mapped mesh.
std::unique_ptr<Kernels> make_ader_dg(const Physics& physics, const AderOptions& options,
                                      const KernelTerms& terms = {},
                                      const Turning* turning = nullptr);

/// Godunov's method (order 1) or MUSCL-Hancock (order 2) on `per_axis`^d volumes a cell.
std::unique_ptr<Kernels> make_finite_volumes(const Physics& physics, int per_axis, int order,
                                             bool sharp_flux, const KernelTerms& terms,
                                             const Turning* turning = nullptr);

}  // namespace tacet
