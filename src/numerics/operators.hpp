// One-dimensional rules and operators on [0, 1]. "Gauss values" are the values of a polynomial of
// degree n - 1 at the n Gauss-Legendre points.
#pragma once

#include <span>

#include "numerics/matrix.hpp"

namespace tacet {

struct Rule {
  std::vector<double> points;
  std::vector<double> weights;
};

Rule gauss_rule(int n);
Rule midpoint_rule(int n);

/// What the polynomial through some nodes takes from each, at a place.
void lagrange_weights(std::span<const double> nodes, double place, double* weights);

/// The weights of the tensor product of a rule, x fastest.
std::vector<double> tensor_weights(const Rule& rule, int dimension);

/// Gauss values to those of the derivative.
Matrix derivative(int n);

/// Gauss values of f to the integrals of f times each basis function's slope, over its mass.
Matrix weak_derivative(int n);

/// 0, and the n - 1 inner Gauss-Lobatto points. With the weight 1 - t, they integrate up to degree
/// 2n - 2.
std::vector<double> ladder_times(int n);

/// The values of a rate at some times to its integrals from 0 to other times,
Matrix integration(std::span<const double> from, std::span<const double> to);

/// to the mean of that integral over the step, in one row,
Matrix mean_of_integral(std::span<const double> times);

/// and to its two highest Taylor terms about 1/2. For one time, the second row is 0.
Matrix last_taylor_terms(std::span<const double> times);

/// As `integration` at n Gauss points, but by the upwind Galerkin method instead of collocation.
Matrix galerkin_integration(int n);

/// Gauss values to the coefficients of the Legendre polynomials of this degree and of two less.
Matrix legendre_modes(int n, int degree);

/// Gauss values to those with each Legendre coefficient scaled by its factor.
Matrix modal_filter(std::span<const double> factors);

/// Gauss values to those on the third numbered `child`, and the L2 projection back.
Matrix to_third(int n, int child);
Matrix from_third(int n, int child);

/// Gauss values to the means of equal subcells, and the least-squares fit back that keeps the mean.
Matrix to_subcells(int n, int subcells);
Matrix from_subcells(int n, int subcells);

}  // namespace tacet
