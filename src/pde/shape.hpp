// How much space the box's coordinates stand for.
#pragma once

#include <span>

#include "pde/metric.hpp"

namespace tacet {

/// Round an axis or a centre, x is a radius, and the volume grows as a power of it.
struct Geometry {
  int power = 0;
  double angle = 1;  ///< All the way round.

  /// For each field: the power with which its integral is conserved. That of a swirl is one more.
  std::array<int, max_fields> powers{};

  [[nodiscard]] bool is_plain() const { return power == 0; }
};

/// The geometry of one cell: plain, round or curved. A face is plain unless it runs along a radius.
class Shape {
 public:
  Shape() = default;
  Shape(const Geometry& geometry, double lower, double inverse_width)
      : geometry_(geometry.is_plain() ? nullptr : &geometry),
        start_(lower * inverse_width),
        width_(1 / inverse_width) {}

  /// Plain without a metric.
  explicit Shape(const Metric* metric) : metric_(metric) {}

  [[nodiscard]] bool is_plain() const { return geometry_ == nullptr && metric_ == nullptr; }
  [[nodiscard]] bool is_round() const { return geometry_ != nullptr; }
  /// Null unless it is curved.
  [[nodiscard]] const Metric* metric() const { return metric_; }
  /// What bounds the step, given the widths in the box.
  [[nodiscard]] const Point& inverse_width(const Point& in_box) const {
    return metric_ != nullptr ? metric_->inverse_width() : in_box;
  }

  [[nodiscard]] Shape of_side(int side) const {
    return axis_of(side) > 0 && is_round() ? *this : Shape();
  }
  [[nodiscard]] Shape third(int number) const {
    return is_round() ? Shape(*geometry_, (start_ + number / 3.0) * width_, 3 / width_) : Shape();
  }

  /// At a place in the unit cell, and in units of its width.
  [[nodiscard]] double radius(double place) const { return start_ + place; }

  /// A power of that at the i-th points of a basis along x. For a subcell, it is the mean.
  [[nodiscard]] double radius_to(int power, const Basis& basis, int i) const {
    const double n = basis.per_axis();
    return basis.is_polynomial() && n > 1 ? to_power(radius(basis.rule().points[i]), power)
                                          : mean_to(power, i / n, (i + 1) / n);
  }

  /// Its volume in space, over that in the box.
  [[nodiscard]] double growth() const {
    if (metric_ != nullptr) return metric_->growth();
    return is_plain() ? 1
                      : geometry_->angle * mean_to(geometry_->power, 0, 1) *
                            to_power(width_, geometry_->power);
  }

  /// Whose means are those over the volume.
  [[nodiscard]] Basis weighted(const Basis& basis) const {
    if (is_plain()) return basis;
    const std::span<const double> own = find_weights(basis);
    return basis.with_weights({own.begin(), own.end()});
  }
  /// Its weights alone. They last until this thread's next call.
  [[nodiscard]] std::span<const double> weights(const Basis& basis) const {
    return is_plain() ? std::span(basis.weights(), basis.points()) : find_weights(basis);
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
  [[nodiscard]] double mean_to(int power, double from, double to) const {
    return to_power(radius((from + to) / 2), power) +
           (power == 2 ? (to - from) * (to - from) / 12 : 0);
  }
  [[nodiscard]] std::span<const double> find_weights(const Basis& basis) const;
  void set_means(const State& wanted, int fields, const Basis& basis, double* values) const;

  const Geometry* geometry_ = nullptr;
  const Metric* metric_ = nullptr;
  double start_ = 0;
  double width_ = 1;
};

/// Where a cell lies. It owns what its shape points to.
struct Location {
  Point lower;
  Shape shape;
  std::unique_ptr<const Metric> metric{};
};

}  // namespace tacet
