#pragma once

#include "scheme/scheme.hpp"

namespace tacet {

/// The point sources in a cell during a step, for its `values` in `basis`. Empty if it has none.
Forcing point_forcing(const Scheme& scheme, int cluster, int cell, const Basis& basis,
                      const double* values, const Step& step);

}  // namespace tacet
