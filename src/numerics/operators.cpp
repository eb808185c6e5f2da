#include "numerics/operators.hpp"

#include "numerics/eigen.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include <cmath>

#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

// Extended precision keeps the operators' round-off from adding up to a drift in the totals.
using Exact = long double;
using ExactMatrix = Eigen::Matrix<Exact, Eigen::Dynamic, Eigen::Dynamic>;
using ExactVector = Eigen::Matrix<Exact, Eigen::Dynamic, 1>;

/// The Lagrange polynomials of some points.
struct Lagrange {
  [[nodiscard]] Exact value(int j, Exact at) const {
    Exact product = 1;
    for (int k = 0; k < x.size(); ++k) {
      if (k != j) product *= (at - x(k)) / (x(j) - x(k));
    }
    return product;
  }

  ExactVector x;
};

Lagrange through(std::span<const double> points) {
  return {Eigen::Map<const Eigen::VectorXd>(points.data(), count(points)).cast<Exact>()};
}

/// Golub-Welsch: the roots of orthogonal polynomials are the eigenvalues of their Jacobi matrix.
/// These are Legendre's, or with `derivatives` = 1 their slopes.
Eigen::SelfAdjointEigenSolver<ExactMatrix> jacobi_matrix(int n, int derivatives) {
  ExactVector coupling(n - 1);
  for (int i = 1; i < n; ++i) {
    const Exact k = i + derivatives;
    coupling(i - 1) = std::sqrt(i * (k + derivatives) / (4 * k * k - 1));
  }
  return Eigen::SelfAdjointEigenSolver<ExactMatrix>().computeFromTridiagonal(ExactVector::Zero(n),
                                                                             coupling);
}

struct Gauss : Lagrange {
  explicit Gauss(int n) : size(n) {
    const auto solver = jacobi_matrix(n, 0);
    const ExactVector& roots = solver.eigenvalues();
    const ExactVector squares = solver.eigenvectors().row(0).array().square();
    x = ((roots - roots.reverse()) / 4).array() + Exact{0.5};
    w = (squares + squares.reverse()) / 2;
  }

  template <class Function>
  [[nodiscard]] Exact mean_of(Function function, Exact from = 0, Exact to = 1) const {
    Exact sum = 0;
    for (int k = 0; k < size; ++k) sum += w(k) * function(from + (to - from) * x(k));
    return sum;
  }

  /// The slope of polynomial j at point i.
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

  [[nodiscard]] ExactMatrix subcell_means(int subcells) const {
    return ExactMatrix::NullaryExpr(subcells, size, [&](Eigen::Index i, Eigen::Index j) {
      const Exact width = Exact{1} / subcells;
      return mean_of([&](Exact at) { return value(static_cast<int>(j), at); }, width * i,
                     width * (i + 1));
    });
  }

  int size;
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
    for (int axis = 0; axis < dimension; ++axis)
      weights[point] *= rule.weights[digits(point, n)[axis]];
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

std::vector<double> ladder_times(int n) {
  std::vector<double> times{0};
  if (n == 1) return times;
  const ExactVector roots = jacobi_matrix(n - 1, 1).eigenvalues();
  for (const Exact root : roots) times.push_back(static_cast<double>((root + 1) / 2));
  return times;
}

Matrix integration(std::span<const double> from, std::span<const double> to) {
  const Gauss gauss(count(from));
  const Lagrange rate = through(from);
  return {count(to), count(from), [&](int i, int j) {
            return to[i] * gauss.mean_of([&](Exact t) { return rate.value(j, t); }, 0, to[i]);
          }};
}

Matrix mean_of_integral(std::span<const double> times) {
  const Gauss gauss(count(times));
  const Lagrange rate = through(times);
  return {1, count(times), [&](int /*row*/, int j) {
            return gauss.mean_of([&](Exact t) { return (1 - t) * rate.value(j, t); });
          }};
}

Matrix last_taylor_terms(std::span<const double> times) {
  const int n = count(times);
  return {2, n, [&](int row, int j) {
            Exact leading = 1;
            Exact roots = 0;
            for (int k = 0; k < n; ++k) {
              if (k != j) leading /= times[j] - times[k];
              if (k != j) roots += times[k] - 0.5;
            }
            if (row == 0) return leading / n;
            return n > 1 ? -leading * roots / (n - 1) : 0;
          }};
}

Matrix galerkin_integration(int n) {
  const Gauss gauss(n);
  ExactMatrix stiffness(n, n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j)
      stiffness(i, j) = gauss.value(i, 1) * gauss.value(j, 1) - gauss.w(j) * gauss.slope(i, j);
  }
  return rounded(stiffness.inverse() * gauss.w.asDiagonal());
}

Matrix modal_filter(std::span<const double> factors) {
  const auto n = static_cast<int>(factors.size());
  const Rule gauss = gauss_rule(n);
  return {n, n, [&](int i, int j) {
            double sum = 0;
            for (int k = 0; k < n; ++k) {
              sum += factors[k] * (2 * k + 1) * std::legendre(k, 2 * gauss.points[i] - 1) *
                     std::legendre(k, 2 * gauss.points[j] - 1);
            }
            return gauss.weights[j] * sum;
          }};
}

Matrix legendre_modes(int n, int degree) {
  const Gauss gauss(n);
  return {2, n, [&](int row, int j) {
            const int k = degree - 2 * row;
            return (2 * k + 1) * gauss.w(j) * std::legendre(k, 2 * gauss.x(j) - 1);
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

void lagrange_weights(std::span<const double> nodes, double place, double* weights) {
  for (const double& node : nodes) {
    double above = 1;
    double below = 1;
    const double unit = 1 / (nodes.back() - nodes.front());  // so that no product underflows
    for (const double& other : nodes) {
      if (&other == &node) continue;
      above *= unit * (place - other);
      below *= unit * (node - other);
    }
    *weights++ = above / below;
  }
}

}  // namespace tacet
