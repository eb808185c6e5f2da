#pragma once

#include "numerics/operators.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {

/// How a cell, or one of its faces, stores a function: as a polynomial's values at Gauss points,
/// or as the means of equal subcells. Arrays hold one field after another, each with x fastest.
class Basis {
 public:
  static Basis polynomial(int dimension, int degree);
  static Basis subcells(int dimension, int per_axis);

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] bool is_polynomial() const { return polynomial_; }
  [[nodiscard]] int per_axis() const { return count(rule_.points); }
  [[nodiscard]] int points() const { return count(weights_); }
  [[nodiscard]] const Rule& rule() const { return rule_; }
  [[nodiscard]] const double* weights() const { return weights_.data(); }

  /// Where a point lies in the unit cell.
  [[nodiscard]] const Point& position(int point) const { return positions_[point]; }

  /// The same for all points: their x, then their y, and then their z.
  [[nodiscard]] const double* coordinates() const { return coordinates_.data(); }

  /// The same basis, one dimension lower.
  [[nodiscard]] Basis face() const;

  /// The one-dimensional operator that gives the values at `places` in [0, 1].
  [[nodiscard]] Matrix sampling(std::span<const double> places) const;

  /// And the one that gives the slopes at its own points.
  [[nodiscard]] const Matrix& slopes() const { return slopes_; }

  /// Along one axis, for one of the three children: the operators of `to_child` and its like.
  [[nodiscard]] const Matrix& onto_third(int third) const { return to_third_[third]; }
  [[nodiscard]] const Matrix& back_from_third(int third) const { return from_third_[third]; }

  void means(const double* values, int fields, double* means) const;

  /// The same function on one of the 3^d children.
  void to_child(int child, const double* parent, int fields, double* values) const;

  /// Adds a child's share of the parent's projection. Together they keep the mean.
  void add_from_child(int child, const double* values, int fields, double* parent) const;

 private:
  Basis(int dimension, bool polynomial, Rule rule);

  int dimension_;
  bool polynomial_;
  Rule rule_;
  std::vector<double> weights_;
  std::vector<Point> positions_;
  std::vector<double> coordinates_;
  Matrix slopes_;
  std::array<Matrix, 3> to_third_;
  std::array<Matrix, 3> from_third_;
};

}  // namespace tacet
