#pragma once

#include <vector>

#include "support/trace.hpp"

namespace tacet {

/// The workers' time between the first task and the last, in shares that add up to 1.
struct TimeSplit {
  double kernels = 0;
  double overhead = 0;       ///< Idle although a task was ready.
  double communication = 0;  ///< Idle while the rank waited for another.
  double idle = 0;           ///< Idle for want of a task: serial work, submission, imbalance.
};

/// What a recorded graph allows. Times are seconds over the recorded steps.
struct GraphAnalysis {
  double elapsed = 0;
  double work = 0;
  double critical_path = 0;    ///< Through dependencies, and the waits between rounds.
  double submission = 0;       ///< Of all tasks. The workers share it.
  double submission_rate = 0;  ///< Tasks a second of one thread. 0 if none were submitted.
  TimeSplit split;

  /// A prediction: the most that work and critical path allow, with tasks as long as they were
  /// here.
  [[nodiscard]] double speedup_on(int workers) const;
};

GraphAnalysis analyse(const Trace& trace);

/// When each task could have started: submitted, and with all that it needs.
std::vector<double> ready_times(const Trace& trace);

}  // namespace tacet
