#pragma once

#include <array>
#include <vector>

#include "numerics/matrix.hpp"

namespace tacet {

/// What takes energy from the waves in one cell. Each way of losing it has a *row* of auxiliary
/// fields there: first the mechanisms of attenuation, and then the axes along which the cell is in
/// an absorbing layer.
struct Losses {
  int first_row = 0;  ///< Among those of its cluster.
  int rows = 0;
  std::array<int, 3> row_of_axis{-1, -1, -1};

  /// For each such axis: two rates at the nodes of a line, and the layer's frequency shift.
  std::array<std::vector<double>, 3> damping{};
  std::array<std::vector<double>, 3> sponge{};
  std::array<double, 3> shift{};
  std::array<Matrix, 3> smoothing{};  ///< From a line to the rate at which it loses its ripples.

  /// For each node, or once if all are alike: each mechanism's weight for bulk and for shear.
  std::vector<double> weights{};
  double fastest = 0;  ///< Of all rates of decay.
};

}  // namespace tacet
