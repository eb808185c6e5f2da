#pragma once

#include "io/checkpoint.hpp"
#include "io/summary.hpp"
#include "parallel/placement.hpp"

namespace tacet {

struct RunRequest {
  bool writes_results = true;  ///< Also shows progress, and stops in order on a signal.
  bool finds_errors = true;
  const Checkpoint* restart = nullptr;
  std::optional<WorkerRequest> workers{};
};

/// Solves a case. All ranks call this. A run that fails or is stopped says so in its summary.
Summary simulate(const Settings& settings, const RunRequest& request = {});

}  // namespace tacet
