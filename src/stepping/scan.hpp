// A formula in t may do its work between the times at which a step looks at it. So all are scanned
// over the run beforehand, for where they need shorter steps.
#pragma once

#include <string>
#include <vector>

#include "pde/problem.hpp"
#include "stepping/step_caps.hpp"

namespace tacet {

inline constexpr int scan_intervals = 8192;

struct Scan {
  StepCaps caps;
  std::vector<std::string> silent_sources;  ///< Those that were 0 at every time that it tried.
};

/// From t = 0 to `end`. Every rank finds the same.
Scan scan_formulas(const Problem& problem, const Physics& physics, double end);

}  // namespace tacet
