// How much space the box's coordinates stand for.
#pragma once

#include <span>

#include "numerics/basis.hpp"
#include "tacet/detail/physics.hpp"

namespace tacet {

/// Round an axis or a centre, x is a radius, and the volume grows as a power of it.
struct Geometry {
  int power = 0;
  double angle = 1;  ///< All the way round.

  /// For each field: the power with which its integral is conserved. That of a swirl is one more.
  std::array<int, max_fields> powers{};

  [[nodiscard]] bool is_plain() const { return power == 0; }
};

/// The geometry of one cell, or of a face that runs along x. A plain one changes nothing.
class Shape {
 public:
  Shape() = default;
  Shape(const Geometry& geometry, double lower, double inverse_width)
      : geometry_(geometry.is_plain() ? nullptr : &geometry),
        start_(lower * inverse_width),
        width_(1 / inverse_width) {}

  [[nodiscard]] bool is_plain() const { return geometry_ == nullptr; }
  [[nodiscard]] Shape of_side(int side) const { return axis_of(side) == 0 ? Shape() : *this; }
  [[nodiscard]] Shape third(int number) const {
    return is_plain() ? *this : Shape(*geometry_, (start_ + number / 3.0) * width_, 3 / width_);
  }

  /// At a place in the unit cell, and in units of its width.
  [[nodiscard]] double radius(double place) const { return start_ + place; }

  /// A power of that at the i-th points of a basis along x. For a subcell, it is the mean.
  [[nodiscard]] double radius_to(int power, const Basis& basis, int i) const;

  /// Its volume in space, over that in the box.
  [[nodiscard]] double growth() const {
    return is_plain() ? 1
                      : geometry_->angle * mean_to(geometry_->power, 0, 1) *
                            to_power(width_, geometry_->power);
  }

  /// Whose means are those over the volume.
  [[nodiscard]] Basis weighted(const Basis& basis) const {
    return is_plain() ? basis : weighted_by(basis);
  }

  /// The constant that would give each field its conserved integral.
  [[nodiscard]] State conserved_means(const Basis& basis, const double* values, int fields) const;

  /// The operators between bases know no weights. These two add the constants that make up for
  /// that.
  void keep_totals(const Basis& from, const double* before, int fields, const Basis& to,
                   double* values) const {
    if (!is_plain()) set_means(conserved_means(from, before, fields), fields, to, values);
  }
  void keep_totals_of_children(const Basis& basis, std::span<const double* const> children,
                               int fields, double* parent) const;

  static double to_power(double base, int power) {
    return power == 0 ? 1 : power == 1 ? base : base * base;
  }

 private:
  [[nodiscard]] double mean_to(int power, double from, double to) const;
  [[nodiscard]] Basis weighted_by(const Basis& basis) const;
  void set_means(const State& wanted, int fields, const Basis& basis, double* values) const;

  const Geometry* geometry_ = nullptr;
  double start_ = 0;
  double width_ = 1;
};

}  // namespace tacet
