#include "numerics/basis.hpp"

#include <map>
#include <mutex>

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

Basis::Tables::Tables(int dimension, bool polynomial, int per_axis)
    : dimension(dimension),
      polynomial(polynomial),
      rule(polynomial ? gauss_rule(per_axis) : midpoint_rule(per_axis)),
      weights(tensor_weights(rule, dimension)) {
  const int n = per_axis;
  positions.resize(count(weights));
  for (int point = 0; point < count(weights); ++point) {
    for (int axis = 0; axis < dimension; ++axis)
      positions[point][axis] = rule.points[digits(point, n)[axis]];
  }
  for (int axis = 0; axis < 3; ++axis) {
    for (const Point& position : positions) coordinates.push_back(position[axis]);
  }
  slopes = polynomial ? derivative(n) : differences(n);
  for (int child = 0; child < 3; ++child) {
    if (polynomial) {
      to_third[child] = tacet::to_third(n, child);
      from_third[child] = tacet::from_third(n, child);
    } else {
      const auto inside = [=](int fine, int coarse) { return (child * n + fine) / 3 == coarse; };
      to_third[child] = Matrix(n, n, inside);
      from_third[child] = Matrix(n, n, [=](int i, int j) { return inside(j, i) ? 1.0 / 3 : 0; });
    }
  }
}

Basis::Basis(int dimension, bool polynomial, int per_axis) {
  static std::mutex mutex;
  static std::map<std::tuple<int, bool, int>, Tables> all;
  const std::lock_guard lock(mutex);
  tables_ = &all.try_emplace({dimension, polynomial, per_axis}, dimension, polynomial, per_axis)
                 .first->second;
}

Basis Basis::polynomial(int dimension, int degree) { return {dimension, true, degree + 1}; }

Basis Basis::subcells(int dimension, int per_axis) { return {dimension, false, per_axis}; }

Basis Basis::face() const { return {dimension() - 1, is_polynomial(), per_axis()}; }

Matrix Basis::sampling(std::span<const double> places) const {
  const int n = per_axis();
  const std::vector<double>& x = tables_->rule.points;
  return {count(places), n, [&](int i, int j) {
            if (!tables_->polynomial)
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
  const double* shares = weights();
  const int size = points();
  constexpr int together = std::min(3, lane_count);
  for (int first = 0; first < fields; first += together) {
    std::array<simd::Real, together> sums;
    sums.fill(simd::Real(0.0));
    simd::for_each_chunk(size, [&](auto chunk) {
      simd::unrolled<together>([&](auto i) {
        const double* field = values + std::min(first + i, fields - 1) * size;
        sums[i] = simd::fused(chunk.load_or_zero(shares), chunk.load_or_zero(field), sums[i]);
      });
    });
    Lanes each;
    simd::store(simd::reduce_each(sums, 0, std::plus{}), each);
    for (int i = 0; i < together; ++i) means[std::min(first + i, fields - 1)] = each.of_cell[i];
  }
}

void Basis::to_child(int child, const double* parent, int fields, double* values) const {
  apply_tensor(for_child(tables_->to_third, child), tables_->dimension, parent, fields, values);
}

void Basis::add_from_child(int child, const double* values, int fields, double* parent) const {
  add_tensor(for_child(tables_->from_third, child), tables_->dimension, values, fields, parent);
}

}  // namespace tacet
