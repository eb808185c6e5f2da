#pragma once

#include "io/checkpoint.hpp"
#include "io/summary.hpp"

namespace tacet {

struct RunRequest {
  bool writes_results = true;  ///< Also shows progress, and stops in order on a signal.
  bool finds_errors = true;
  const Checkpoint* restart = nullptr;
  int most_workers = 1 << 20;
};

/// Solves a case. All ranks call this. A run that fails or is stopped says so in its summary.
Summary simulate(const Settings& settings, const RunRequest& request = {});

}  // namespace tacet
