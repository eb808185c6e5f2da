#include "numerics/basis.hpp"

#include "numerics/tensor.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

AxisMatrices for_child(const std::array<Matrix, 3>& thirds, int child) {
  const auto third = digits(child, 3);
  return {&thirds[third[0]], &thirds[third[1]], &thirds[third[2]]};
}

/// Central, and one-sided at the ends.
Matrix differences(int n) {
  return {n, n, [=](int i, int j) {
            const int below = std::max(i - 1, 0);
            const int above = std::min(i + 1, n - 1);
            const double weight = 1.0 * n / std::max(above - below, 1);
            return (j == above ? weight : 0) - (j == below ? weight : 0);
          }};
}

}  // namespace

Basis::Basis(int dimension, bool polynomial, Rule rule)
    : dimension_(dimension),
      polynomial_(polynomial),
      rule_(std::move(rule)),
      weights_(tensor_weights(rule_, dimension)) {
  const int n = per_axis();
  positions_.resize(points());
  for (int point = 0; point < points(); ++point) {
    for (int axis = 0; axis < dimension; ++axis)
      positions_[point][axis] = rule_.points[digits(point, n)[axis]];
  }
  for (int axis = 0; axis < 3; ++axis) {
    for (const Point& position : positions_) coordinates_.push_back(position[axis]);
  }
  slopes_ = polynomial ? derivative(n) : differences(n);
  for (int child = 0; child < 3; ++child) {
    if (polynomial) {
      to_third_[child] = to_third(n, child);
      from_third_[child] = from_third(n, child);
    } else {
      const auto inside = [=](int fine, int coarse) { return (child * n + fine) / 3 == coarse; };
      to_third_[child] = Matrix(n, n, inside);
      from_third_[child] = Matrix(n, n, [=](int i, int j) { return inside(j, i) ? 1.0 / 3 : 0; });
    }
  }
}

Basis Basis::polynomial(int dimension, int degree) {
  return {dimension, true, gauss_rule(degree + 1)};
}

Basis Basis::subcells(int dimension, int per_axis) {
  return {dimension, false, midpoint_rule(per_axis)};
}

Basis Basis::face() const { return {dimension_ - 1, polynomial_, rule_}; }

Matrix Basis::sampling(std::span<const double> places) const {
  const int n = per_axis();
  const std::vector<double>& x = rule_.points;
  return {count(places), n, [&](int i, int j) {
            if (!polynomial_)
              return std::clamp(static_cast<int>(places[i] * n), 0, n - 1) == j ? 1.0 : 0.0;
            double lagrange = 1;
            for (int k = 0; k < n; ++k) {
              if (k != j) lagrange *= (places[i] - x[k]) / (x[j] - x[k]);
            }
            return lagrange;
          }};
}

/// Several fields at a time hide the latency of their sums.
TACET_KERNEL void Basis::means(const double* values, int fields, double* means) const {
  constexpr int together = std::min(3, lane_count);
  for (int first = 0; first < fields; first += together) {
    std::array<simd::Real, together> sums;
    sums.fill(simd::Real(0.0));
    simd::for_each_chunk(points(), [&](auto chunk) {
      simd::unrolled<together>([&](auto i) {
        const double* field = values + std::min(first + i, fields - 1) * points();
        sums[i] = simd::fused(chunk.load_or_zero(weights()), chunk.load_or_zero(field), sums[i]);
      });
    });
    Lanes each;
    simd::store(simd::reduce_each(sums, 0, std::plus{}), each);
    for (int i = 0; i < together; ++i) means[std::min(first + i, fields - 1)] = each.of_cell[i];
  }
}

void Basis::to_child(int child, const double* parent, int fields, double* values) const {
  apply_tensor(for_child(to_third_, child), dimension_, parent, fields, values);
}

void Basis::add_from_child(int child, const double* values, int fields, double* parent) const {
  add_tensor(for_child(from_third_, child), dimension_, values, fields, parent);
}

}  // namespace tacet
