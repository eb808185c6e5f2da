// One-dimensional rules and operators on [0, 1]. "Gauss values" are the values of a polynomial of
// degree n - 1 at the n Gauss-Legendre points.
#pragma once

#include <vector>

#include "numerics/matrix.hpp"

namespace tacet {

struct Rule {
  std::vector<double> points;
  std::vector<double> weights;
};

Rule gauss_rule(int n);
Rule midpoint_rule(int n);

/// The weights of the tensor product of a rule, x fastest.
std::vector<double> tensor_weights(const Rule& rule, int dimension);

/// Gauss values to those of the derivative.
Matrix derivative(int n);

/// Gauss values of f to the integrals of f times each basis function's slope, over its mass.
Matrix weak_derivative(int n);

/// Gauss values to the integrals from 0 to the m Gauss points.
Matrix integration(int n, int m);

/// As `integration(n, n)`, but for the upwind Galerkin method in time instead of collocation.
Matrix galerkin_integration(int n);

/// Gauss values of a rate to the two highest Taylor terms, about 1/2, of its integral. For n = 1
/// the second row is 0.
Matrix last_taylor_terms(int n);

/// Gauss values to those on the third numbered `child`, and the L2 projection back.
Matrix to_third(int n, int child);
Matrix from_third(int n, int child);

/// Gauss values to the means of equal subcells, and the least-squares fit back that keeps the mean.
Matrix to_subcells(int n, int subcells);
Matrix from_subcells(int n, int subcells);

}  // namespace tacet
