#pragma once

#include "methods/kernels.hpp"

namespace tacet {

/// Room for what `find_bounds` gives.
using Bounds = std::array<double, 2 * std::size_t{max_fields}>;

/// How many subcells an axis may have.
class SubcellCounts {
 public:
  explicit SubcellCounts(int degree) : degree_(degree) {}

  [[nodiscard]] int least() const { return 2 * degree_ + 1; }
  /// More would not be stable at the step of the polynomials.
  [[nodiscard]] int most(double share = 1) const {
    return static_cast<int>(share / ader_stability_limit(degree_) + 1e-9);
  }

  /// The error at a shock is that of the subcells, and more of them cost less than more cells. They
  /// keep a tenth below their limit. In 3D, or beyond 2.5 a node, they would take too much memory,
  /// and below degree 3 a polynomial would overshoot the fronts that they hand it.
  [[nodiscard]] int usual(int dimension, double cfl) const {
    if (dimension == 3 || degree_ < 3) return least();
    return std::max(least(), std::min(most(std::min(1.0, 0.9 / cfl)), 5 * (degree_ + 1) / 2));
  }

 private:
  int degree_;
};

/// The limiter's kernels: MUSCL-Hancock on `per_axis`^d subcells, and the ways there and back.
class Subcells {
 public:
  Subcells(const Kernels& dg, int per_axis);

  [[nodiscard]] const Kernels& kernels() const { return *finite_volumes_; }

  /// The means of a polynomial over the subcells.
  void project(const Shape& shape, const double* polynomial, double* subcells) const;

  /// A polynomial cell's face state as that of subcells. It already holds the state on the face in
  /// the middle of the step, so it has no slope and no drift.
  void project_face(const Shape& shape, const double* polynomial, double* on_subcells) const;

  /// A polynomial's flux as that of subcells.
  void project_flux(const Shape& shape, const double* polynomial, double* on_subcells) const;

  /// Completes a flux that was not found from the subcells' own `face_state`. They then have no
  /// slope.
  void complete_flux(const double* face_state, double* on_subcells) const;

  /// The polynomial that fits the variables best and has their mean. The material is left alone.
  void reconstruct(const Shape& shape, const double* subcells, double* polynomial) const;
  void reconstruct_flux(const Shape& shape, const double* on_subcells, double* polynomial) const;

  /// On p + 2 even points along each axis, which include the faces.
  [[nodiscard]] Bounds bounds_between_nodes(const double* polynomial) const;

  /// The operations of `project`, and about those of `reconstruct`.
  [[nodiscard]] double transfer_flops() const;

 private:
  const Kernels& dg_;
  std::unique_ptr<Kernels> finite_volumes_;
  Matrix to_subcells_;
  Matrix from_subcells_;
  Matrix between_nodes_;
};

/// For each variable, the largest of -q, and then for each the largest of q. In this form two
/// bounds merge by a plain maximum.
void find_bounds(const double* values, int variables, int points, double* bounds);

/// The largest size of each variable within some bounds, with the mean material of a cell.
State sizes_within(const Physics& physics, const double* bounds, const Basis& basis,
                   const double* cell);

/// Both arrays are padded to whole cache lines.
inline void merge_bounds(const double* from, int variables, double* into) {
  for (int line = 0; line < 2 * variables; line += 8) {
#pragma omp simd
    for (int i = line; i < line + 8; ++i) into[i] = from[i] > into[i] ? from[i] : into[i];
  }
}

}  // namespace tacet
