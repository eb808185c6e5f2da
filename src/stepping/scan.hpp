// A formula in t may do its work between the times at which a step looks at it. So all are scanned
// over the run beforehand, for where they need shorter steps.
#pragma once

#include "pde/problem.hpp"
#include "stepping/step_caps.hpp"

namespace tacet {

inline constexpr int scan_intervals = 8192;

/// From t = 0 to the end. Every rank finds the same.
struct Scan {
  explicit Scan(double last_time) : end(last_time) {}

  void add_function(const std::string& origin, const TimeFunction& function);
  /// One that acts many times, once after each delay. It is silent below the `negligible` value.
  void add_delayed(const std::string& origin, const TimeFunction& function, double negligible,
                   const std::vector<double>& delays);
  void add_boundaries(const Problem& problem, const Physics& physics);

  double end;
  StepCaps caps;
  std::map<std::string, bool> is_heard;  ///< By origin: whether it was ever other than 0.
};

}  // namespace tacet
