// Where the workers' time goes.
#pragma once

#include "support/range.hpp"
#include "support/trace.hpp"

namespace tacet {

struct WorkerTime {
  /// docs/comparisons.md defines them.
  enum Use {
    kernels,
    submission,
    scheduling,
    dependencies,
    messages,
    collectives,
    adapting,
    writing,
    serial
  };
  static constexpr std::array names{"kernels",      "submission", "scheduling",
                                    "dependencies", "messages",   "collectives",
                                    "adapting",     "writing",    "serial"};
  std::array<double, names.size()> by_use{};

  /// A coarser split of the time outside kernels.
  double with_task_ready = 0;
  double for_other_ranks = 0;
};

/// In seconds of all of this rank's workers.
WorkerTime worker_time(const Trace& trace, const Range& window);

/// When each task could have started: submitted, and with all that it needs.
std::vector<double> ready_times(const Trace& trace);

}  // namespace tacet
