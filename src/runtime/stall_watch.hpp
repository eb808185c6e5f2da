#pragma once

#include <fmt/format.h>
#include <starpu.h>

#include "parallel/ranks.hpp"
#include "runtime/progress.hpp"

namespace tacet {

/// Ends a run whose policy keeps ready tasks from all workers. It counts looks that are a second
/// apart, so that a process which was suspended does not seem stalled.
class StallWatch {
 public:
  StallWatch(const Progress& progress, const std::string& policy)
      : progress_(progress), policy_(policy) {}

  void look() {
    constexpr int most_seconds = 10;
    if (now() - last_look_ < 1) return;
    const bool stalled = progress_.is_idle_since(last_look_) && starpu_task_nready() > 0;
    stalled_ = stalled ? stalled_ + 1 : 0;
    last_look_ = now();
    if (stalled_ < most_seconds) return;
    // StarPU cannot shut down while it holds tasks.
    ranks::abort(RunError(fmt::format(
        "the scheduler {} has given no worker any of {} ready tasks for {} seconds. Mend it, or "
        "choose another with --scheduler.",
        policy_, starpu_task_nready(), most_seconds)));
  }

 private:
  const Progress& progress_;
  const std::string& policy_;
  double last_look_ = now();
  int stalled_ = 0;
};

}  // namespace tacet
