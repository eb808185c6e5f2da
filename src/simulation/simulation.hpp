#pragma once

#include "io/checkpoint.hpp"
#include "io/trace/replay.hpp"
#include "parallel/placement.hpp"
#include "runtime/performance_model.hpp"
#include "simulation/task_size.hpp"

namespace tacet {

/// What one run of a series leaves for the next.
struct Experience {
  std::set<std::string> warnings;  ///< Those that have been printed.
  PerformanceModels models;
  CellTimes cell_times;
};

struct RunRequest {
  bool writes_results = true;  ///< Also shows progress, and stops in order on a signal.
  bool finds_errors = true;
  Checkpoint* restart = nullptr;
  std::optional<WorkerRequest> workers{};
  std::optional<Machine> tasks_for{};  ///< Clusters get the size that they would have there.
  Experience* experience = nullptr;
};

/// Solves a case. All ranks call this. A run that fails or is stopped says so in its summary.
Summary simulate(const Settings& settings, const RunRequest& request = {});

}  // namespace tacet
