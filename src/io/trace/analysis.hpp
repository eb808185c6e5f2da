#pragma once

#include <map>
#include <optional>

#include "io/trace/waiting.hpp"

namespace tacet {

/// What the traces of all ranks show. Times are seconds over the recorded steps.
struct GraphAnalysis {
  std::int64_t steps = 0;
  std::int64_t tasks = 0;
  bool capped = false;
  double elapsed = 0;
  double work = 0;
  double critical_path = 0;    ///< Through dependencies, and the waits between rounds.
  double submission_rate = 0;  ///< Tasks per second of one thread. 0 if none were submitted.
  double worker_changes = 0;   ///< Of a cluster, per step of its own.
  std::map<std::string, TaskCount> kinds;
  WorkerTime shares;  ///< They add up to 1.

  /// By the number of workers: the work over the time in a replay of the trace as it is.
  std::map<int, double> speedups;

  /// No schedule can beat this.
  [[nodiscard]] double least_seconds(int workers) const {
    return std::max(critical_path, work / workers);
  }
};

/// All ranks call this, and get the same. Empty if no task was traced.
std::optional<GraphAnalysis> analyse(const Trace& trace);

/// The longest chain of tasks through all ranks, which all call this. A round starts once the
/// awaited tasks before it have ended.
double critical_path(const Trace& trace);

}  // namespace tacet
