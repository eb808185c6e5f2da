// Tensor-product operators on the fields of one cell or face, stored one after another, x fastest.
#pragma once

#include <array>

#include "numerics/matrix.hpp"

namespace tacet {

using AxisMatrices = std::array<const Matrix*, 3>;

inline AxisMatrices on_all_axes(const Matrix& matrix) { return {&matrix, &matrix, &matrix}; }
inline AxisMatrices on_each_axis(const std::array<Matrix, 3>& matrices) {
  return {matrices.data(), &matrices[1], &matrices[2]};
}

/// Applies `matrix` to the middle index of in[outer][columns][inner].
void apply_along(const Matrix& matrix, const double* in, int outer, int inner, double* out);

void apply_tensor(const AxisMatrices& matrices, int dimension, const double* in, int fields,
                  double* out);

/// As `apply_tensor`, but adds to `out`.
void add_tensor(const AxisMatrices& matrices, int dimension, const double* in, int fields,
                double* out);

}  // namespace tacet
