// With a map X from the box to space, J = det(dX/dxi), and the normals N_a = J grad(xi_a), a
// conservation law reads  (J Q)_t + sum_a d(N_a . F)/d(xi_a) = J S.
//
// J and N are polynomials of the scheme's degree on each base cell, and sum_a dN_a/d(xi_a) = 0
// exactly. Children, faces and subcells all take their values from those polynomials. So a uniform
// state stays uniform wherever they meet.
#pragma once

#include "mesh/map.hpp"
#include "numerics/basis.hpp"
#include "support/buffer.hpp"
#include "tacet/detail/physics.hpp"

namespace tacet {

/// Its rows are the axes of a turned frame.
using Rotation = std::array<Point, 3>;

/// The terms of one curved cell.
class Metric {
 public:
  /// Null if the map leaves the cell as it is in the box, or only shifts it. Throws where the map
  /// folds.
  static std::unique_ptr<const Metric> of(const Spacetree& tree, const Cell& cell);

  /// The fields of `terms`: 1 / J, and then the normals. Those of the last axis come first, as an
  /// upright map has no others but J.
  static constexpr int per_volume = 0;
  static constexpr int first_of_normal(int dimension, int axis) {
    return 1 + (axis + 1) % dimension * dimension;
  }
  static constexpr int fields(int dimension) { return 1 + dimension * dimension; }
  /// What a cell keeps.
  static double bytes(const Basis& basis);

  [[nodiscard]] const Basis& basis() const { return basis_; }
  /// No two have the same.
  [[nodiscard]] std::uint64_t serial() const { return serial_; }
  /// At the nodes. They are padded.
  [[nodiscard]] ConstFields terms() const { return {terms_.data(), basis_.points()}; }
  /// The normal of an axis at the nodes, and at the points of a side.
  [[nodiscard]] ConstFields normal(int axis) const {
    return {terms()[first_of_normal(basis_.dimension(), axis)], basis_.points()};
  }
  [[nodiscard]] std::span<const double> normal_on(int side) const {
    const std::size_t size = on_sides_.size() / 2 / basis_.dimension();
    return std::span(on_sides_).subspan(side * size, size);
  }

  /// The mean of J.
  [[nodiscard]] double growth() const { return growth_; }
  /// As in `Shape`.
  [[nodiscard]] std::span<const double> weights(const Basis& basis) const;
  /// J, and x, y and z, at the points of any basis, or as means of its subcells. Each lasts until
  /// this thread's next call.
  [[nodiscard]] const double* volumes(const Basis& basis) const;
  [[nodiscard]] ConstFields places(const Basis& basis) const;
  [[nodiscard]] Metric child(int number) const;

  /// Those of a box whose waves would need the same step,
  [[nodiscard]] const Point& inverse_width() const { return inverse_width_; }
  /// and of a turned box, if that allows a clearly longer one.
  struct TurnedBox {
    Rotation frame;
    Point inverse_width;
  };
  [[nodiscard]] const std::optional<TurnedBox>& turned_box() const { return turned_box_; }
  /// One over the least cosine of the angle between an axis and the normal of its faces.
  [[nodiscard]] double skew(int axis) const;

  /// Along an axis of space, of one field in any basis.
  void slope(const Basis& basis, const double* values, int axis, double* slopes) const;

 private:
  /// `polynomials` are J, x, y, z and the normals, axis by axis.
  Metric(const Basis& basis, const Point& per_width, std::vector<double> polynomials);

  [[nodiscard]] std::vector<double> polynomials() const;
  [[nodiscard]] Point normal_at(int axis, int node) const;
  [[nodiscard]] Point inverse_width_in(const Rotation& frame) const;
  void find_turned_box();

  Basis basis_;
  Point per_width_;  ///< In the box.
  std::uint64_t serial_;
  Buffer terms_;
  std::vector<double> volumes_and_places_;
  std::vector<double> on_sides_;
  std::vector<double> weights_;
  double growth_ = 0;
  Point inverse_width_{};
  std::optional<TurnedBox> turned_box_;
};

/// From a polynomial's nodes to the points of another basis, or to the means of its subcells.
const Matrix& resampling(const Basis& from, const Basis& to);

/// J, x, y, z and the normals of a base cell, at the nodes of a basis of the map's degree. Empty if
/// it is a box. Throws where the map folds.
std::vector<double> metric_polynomials(const Spacetree& tree, const Cell& base, const Basis& basis);
[[noreturn]] void refuse_fold(const Spacetree& tree, const Cell& cell, const Point& unit);

}  // namespace tacet
