#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "numerics/basis.hpp"
#include "numerics/tensor.hpp"

namespace tacet::testing {
namespace {

std::vector<double> random_values(int size, std::mt19937& random) {
  std::vector<double> values(size);
  for (double& value : values) value = std::uniform_real_distribution(-1.0, 1.0)(random);
  return values;
}

std::vector<double> times_power(const Matrix& matrix, const std::vector<double>& points,
                                int exponent) {
  std::vector<double> result(matrix.rows());
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.columns(); ++j)
      result[i] += matrix(i, j) * std::pow(points[j], exponent);
  }
  return result;
}

TEST(Numerics, GaussRulesAreExactToTheirDegree) {
  for (int n = 1; n <= 12; ++n) {
    const Rule rule = gauss_rule(n);
    for (int k = 0; k < 2 * n; ++k) {
      double sum = 0;
      for (int i = 0; i < n; ++i) sum += rule.weights[i] * std::pow(rule.points[i], k);
      EXPECT_NEAR(sum, 1.0 / (k + 1), 1e-15) << n << " points, power " << k;
    }
  }
}

TEST(Numerics, OperatorsAreExactOnPolynomials) {
  for (int n = 2; n <= 10; ++n) {
    const std::vector<double> x = gauss_rule(n).points;
    const std::vector<double> times = ladder_times(n);
    for (int i = 0; i < n; ++i) {
      EXPECT_NEAR(times_power(derivative(n), x, n - 1)[i], (n - 1) * std::pow(x[i], n - 2), 1e-13);
      EXPECT_NEAR(times_power(integration(times, x), times, n - 1)[i], std::pow(x[i], n) / n,
                  1e-15);
      EXPECT_NEAR(times_power(galerkin_integration(n), x, n - 2)[i],
                  std::pow(x[i], n - 1) / (n - 1), 1e-15);
    }
    EXPECT_NEAR(times_power(mean_of_integral(times), times, 2 * n - 2)[0],
                1.0 / (2 * n - 1) / (2 * n), 1e-15);
    // The integral is t^n / n, or ((t - 1/2)^n + n/2 (t - 1/2)^(n-1) + ...) / n.
    EXPECT_NEAR(times_power(last_taylor_terms(times), times, n - 1)[0], 1.0 / n, 1e-11);
    EXPECT_NEAR(times_power(last_taylor_terms(times), times, n - 1)[1], 0.5, 1e-11);
  }
}

TEST(Numerics, ATensorProductOfAnySizeIsTheSumOverAllPoints) {
  std::mt19937 random(1);
  for (int n = 1; n <= 13; ++n) {
    const int dimension = n < 6 ? 3 : 2;
    const std::array<int, 3> rows{1 + 5 * n % 19, 1 + n % 4, dimension == 3 ? 2 : 1};
    std::array<Matrix, 3> matrices;
    for (int axis = 0; axis < 3; ++axis)
      matrices[axis] = {rows[axis], n, [&](int, int) { return random_values(1, random)[0]; }};
    const int points = power(n, dimension);
    const std::vector<double> in = random_values(2 * points, random);
    std::vector<double> out(std::size_t{2} * rows[0] * rows[1] * rows[2]);
    apply_tensor(on_each_axis(matrices), dimension, in.data(), 2, out.data());
    for (int i = 0; i < count(out); ++i) {
      const std::array at{i % rows[0], i / rows[0] % rows[1], i / (rows[0] * rows[1]) % rows[2]};
      double sum = 0;
      for (int point = 0; point < points; ++point) {
        double term = in[2 * i / count(out) * points + point];
        for (int axis = 0; axis < dimension; ++axis)
          term *= matrices[axis](at[axis], digits(point, n)[axis]);
        sum += term;
      }
      ASSERT_NEAR(out[i], sum, 1e-13) << n;
    }
  }
}

TEST(Numerics, ChildrenGiveBackTheirParent) {
  std::mt19937 random(1);
  for (const Basis& basis :
       {Basis::polynomial(2, 0), Basis::polynomial(2, 9), Basis::polynomial(3, 4),
        Basis::subcells(2, 7), Basis::subcells(3, 3)}) {
    const std::vector<double> parent = random_values(2 * basis.points(), random);
    std::vector<double> child(parent.size());
    std::vector<double> again(parent.size());
    for (int number = 0; number < power(3, basis.dimension()); ++number) {
      basis.to_child(number, parent.data(), 2, child.data());
      basis.add_from_child(number, child.data(), 2, again.data());
    }
    for (int i = 0; i < count(parent); ++i) EXPECT_NEAR(again[i], parent[i], 1e-13);
  }
}

TEST(Numerics, TheFitToSubcellsKeepsTheMeanAndUndoesTheProjection) {
  std::mt19937 random(2);
  for (int degree = 0; degree <= 9; ++degree) {
    const Basis nodes = Basis::polynomial(2, degree);
    const Basis volumes = Basis::subcells(2, 2 * degree + 1);
    const Matrix there = to_subcells(nodes.per_axis(), volumes.per_axis());
    const Matrix back = from_subcells(nodes.per_axis(), volumes.per_axis());
    std::vector<double> subcells = random_values(volumes.points(), random);
    std::vector<double> fit(nodes.points());
    std::vector<double> again(nodes.points());
    apply_tensor(on_all_axes(back), 2, subcells.data(), 1, fit.data());
    double before = 0;
    double after = 0;
    volumes.means(subcells.data(), 1, &before);
    nodes.means(fit.data(), 1, &after);
    EXPECT_NEAR(after, before, 1e-15);
    apply_tensor(on_all_axes(there), 2, fit.data(), 1, subcells.data());
    apply_tensor(on_all_axes(back), 2, subcells.data(), 1, again.data());
    for (int i = 0; i < count(fit); ++i) EXPECT_NEAR(again[i], fit[i], 1e-13);
  }
}

}  // namespace
}  // namespace tacet::testing
