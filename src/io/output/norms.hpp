#pragma once

#include "state/scheme.hpp"

namespace tacet {

struct Norms {
  double l1 = 0;
  double l2 = 0;
  double linf = 0;
};

/// Of the error of each of `Problem::exact_variables`. A polynomial is compared on a Gauss rule
/// with two more points than its own. A finite volume is compared with the exact mean over it.
/// All ranks call this.
std::vector<Norms> error_norms(const Scheme& scheme, double time);

}  // namespace tacet
