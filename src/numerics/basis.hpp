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

  [[nodiscard]] int dimension() const { return tables_->dimension; }
  [[nodiscard]] bool is_polynomial() const { return tables_->polynomial; }
  [[nodiscard]] int per_axis() const { return count(tables_->rule.points); }
  [[nodiscard]] int points() const { return count(tables_->weights); }
  [[nodiscard]] const Rule& rule() const { return tables_->rule; }
  [[nodiscard]] const double* weights() const {
    return own_weights_.empty() ? tables_->weights.data() : own_weights_.data();
  }

  /// Where a point lies in the unit cell.
  [[nodiscard]] const Point& position(int point) const { return tables_->positions[point]; }

  /// The same for all points: their x, then their y, and then their z.
  [[nodiscard]] const double* coordinates() const { return tables_->coordinates.data(); }

  /// The same points, with other shares of the cell's volume. Its means are taken with those.
  [[nodiscard]] Basis with_weights(std::vector<double> weights) const {
    Basis weighted = *this;
    weighted.own_weights_ = std::move(weights);
    return weighted;
  }

  /// The same basis, one dimension lower.
  [[nodiscard]] Basis face() const;

  /// The one-dimensional operator that gives the values at `places` in [0, 1].
  [[nodiscard]] Matrix sampling(std::span<const double> places) const;

  /// And the one that gives the slopes at its own points.
  [[nodiscard]] const Matrix& slopes() const { return tables_->slopes; }

  /// Along one axis, for one of the three children: the operators of `to_child` and its like.
  [[nodiscard]] const Matrix& onto_third(int third) const { return tables_->to_third[third]; }
  [[nodiscard]] const Matrix& back_from_third(int third) const {
    return tables_->from_third[third];
  }

  void means(const double* values, int fields, double* means) const;

  /// The same function on one of the 3^d children.
  void to_child(int child, const double* parent, int fields, double* values) const;

  /// Adds a child's share of the parent's projection. Together they keep the mean.
  void add_from_child(int child, const double* values, int fields, double* parent) const;

 private:
  /// Each is made once, and kept for good.
  struct Tables {
    Tables(int dimension, bool polynomial, int per_axis);

    int dimension;
    bool polynomial;
    Rule rule;
    std::vector<double> weights;
    std::vector<Point> positions;
    std::vector<double> coordinates;
    Matrix slopes;
    std::array<Matrix, 3> to_third;
    std::array<Matrix, 3> from_third;
  };

  Basis(int dimension, bool polynomial, int per_axis);

  const Tables* tables_;
  std::vector<double> own_weights_;
};

}  // namespace tacet
