#include "numerics/operators.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "support/geometry.hpp"

namespace tacet {
namespace {

// Extended precision keeps the operators' round-off from adding up to a drift in the totals.
using Exact = long double;
using ExactMatrix = Eigen::Matrix<Exact, Eigen::Dynamic, Eigen::Dynamic>;
using ExactVector = Eigen::Matrix<Exact, Eigen::Dynamic, 1>;

struct Gauss {
  /// Golub-Welsch: the points are the eigenvalues of the Legendre polynomials' Jacobi matrix.
  explicit Gauss(int n) : size(n) {
    ExactVector coupling(n - 1);
    for (int i = 1; i < n; ++i) coupling(i - 1) = i / std::sqrt(Exact{4} * i * i - 1);
    Eigen::SelfAdjointEigenSolver<ExactMatrix> solver;
    solver.computeFromTridiagonal(ExactVector::Zero(n), coupling);
    const ExactVector roots = solver.eigenvalues();
    const ExactVector squares = solver.eigenvectors().row(0).array().square();
    x = ((roots - roots.reverse()) / 4).array() + Exact{0.5};
    w = (squares + squares.reverse()) / 2;
  }

  /// The Lagrange polynomial of point j.
  [[nodiscard]] Exact value(int j, Exact at) const {
    Exact product = 1;
    for (int k = 0; k < size; ++k) {
      if (k != j) product *= (at - x(k)) / (x(j) - x(k));
    }
    return product;
  }

  /// Its slope at point i.
  [[nodiscard]] Exact slope(int j, int i) const {
    Exact sum = 0;
    for (int left_out = 0; left_out < size; ++left_out) {
      if (left_out == j) continue;
      Exact product = 1 / (x(j) - x(left_out));
      for (int k = 0; k < size; ++k) {
        if (k != j && k != left_out) product *= (x(i) - x(k)) / (x(j) - x(k));
      }
      sum += product;
    }
    return sum;
  }

  /// Its mean over [from, to].
  [[nodiscard]] Exact mean(int j, Exact from, Exact to) const {
    Exact sum = 0;
    for (int k = 0; k < size; ++k) sum += w(k) * value(j, from + (to - from) * x(k));
    return sum;
  }

  [[nodiscard]] ExactMatrix subcell_means(int subcells) const {
    return ExactMatrix::NullaryExpr(subcells, size, [&](Eigen::Index i, Eigen::Index j) {
      const Exact width = Exact{1} / subcells;
      return mean(static_cast<int>(j), width * i, width * (i + 1));
    });
  }

  int size;
  ExactVector x;
  ExactVector w;
};

Matrix rounded(const ExactMatrix& exact) {
  return {static_cast<int>(exact.rows()), static_cast<int>(exact.cols()), exact};
}

}  // namespace

Rule gauss_rule(int n) {
  const Gauss gauss(n);
  return {{gauss.x.begin(), gauss.x.end()}, {gauss.w.begin(), gauss.w.end()}};
}

Rule midpoint_rule(int n) {
  Rule rule{{}, std::vector<double>(n, 1.0 / n)};
  for (int i = 0; i < n; ++i) rule.points.push_back((i + 0.5) / n);
  return rule;
}

std::vector<double> tensor_weights(const Rule& rule, int dimension) {
  const int n = count(rule.weights);
  std::vector<double> weights(power(n, dimension), 1.0);
  for (int point = 0; point < count(weights); ++point) {
    for (int axis = 0; axis < dimension; ++axis) {
      weights[point] *= rule.weights[digits(point, n)[axis]];
    }
  }
  return weights;
}

Matrix derivative(int n) {
  const Gauss gauss(n);
  return {n, n, [&](int i, int j) { return gauss.slope(j, i); }};
}

Matrix weak_derivative(int n) {
  const Gauss gauss(n);
  return {n, n, [&](int i, int j) { return gauss.slope(i, j) * gauss.w(j) / gauss.w(i); }};
}

Matrix integration(int n, int m) {
  const Gauss from(n);
  const Gauss to(m);
  return {m, n, [&](int i, int j) { return to.x(i) * from.mean(j, 0, to.x(i)); }};
}

Matrix galerkin_integration(int n) {
  const Gauss gauss(n);
  ExactMatrix stiffness(n, n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      stiffness(i, j) = gauss.value(i, 1) * gauss.value(j, 1) - gauss.w(j) * gauss.slope(i, j);
    }
  }
  return rounded(stiffness.inverse() * gauss.w.asDiagonal());
}

Matrix last_taylor_terms(int n) {
  const Gauss gauss(n);
  return {2, n, [&](int row, int j) {
            Exact leading = 1;
            for (int k = 0; k < n; ++k) leading /= k != j ? gauss.x(j) - gauss.x(k) : 1;
            if (row == 0) return leading / n;
            return n > 1 ? leading * (gauss.x(j) - Exact{0.5}) / (n - 1) : 0;
          }};
}

Matrix to_third(int n, int child) {
  const Gauss gauss(n);
  return {n, n, [&](int i, int j) { return gauss.value(j, (child + gauss.x(i)) / 3); }};
}

Matrix from_third(int n, int child) {
  const Gauss gauss(n);
  return {n, n, [&](int i, int j) {
            return gauss.value(i, (child + gauss.x(j)) / 3) * gauss.w(j) / (3 * gauss.w(i));
          }};
}

Matrix to_subcells(int n, int subcells) { return rounded(Gauss(n).subcell_means(subcells)); }

Matrix from_subcells(int n, int subcells) {
  // The residual is orthogonal to the constants, so the fit keeps the mean unasked.
  const ExactMatrix means = Gauss(n).subcell_means(subcells);
  const ExactMatrix normal = means.transpose().lazyProduct(means);
  return rounded(normal.inverse().lazyProduct(means.transpose()));
}

}  // namespace tacet
