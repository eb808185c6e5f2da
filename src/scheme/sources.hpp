#pragma once

#include "scheme/site.hpp"
#include "scheme/step_size.hpp"

namespace tacet {

/// The point sources in a cell during a step, for its `values` in `basis`. Empty if it has none.
Forcing point_forcing(const Site& site, int cell, const Basis& basis, const double* values,
                      const Step& step);

}  // namespace tacet
