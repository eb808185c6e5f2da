#pragma once

#include <fmt/format.h>
#include <starpu.h>

#include <atomic>
#include <exception>
#include <mutex>

#include "parallel/ranks.hpp"
#include "support/stopwatch.hpp"

namespace tacet {

/// What the workers tell the thread that submits their tasks.
class Progress {
 public:
  void await_task() {
    if (awaited_++ == 0) idle_since_ = now();
  }

  /// Keeps the first error of any task. Later tasks then do nothing.
  template <class Body>
  void run_task(bool is_awaited, Body body) {
    ++running_;
    try {
      if (!failed_) body();
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
    idle_since_ = now();
    --running_;
    if (is_awaited) --awaited_;
  }

  [[nodiscard]] bool awaits_nothing() const { return awaited_ == 0; }
  [[nodiscard]] bool is_idle_since(double time) const {
    return running_ == 0 && idle_since_ < time;
  }

  void rethrow() {
    const std::scoped_lock lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
  }

  /// A rank waits for a hull if it has tasks to await and none running when the hull arrives.
  void hull_arrives() {
    if (running_ > 0 || awaited_ == 0) return;
    const double time = now();
    seconds_waiting_ += time - idle_since_.exchange(time);
  }
  double take_seconds_waiting() { return seconds_waiting_.exchange(0); }

 private:
  std::atomic<int> awaited_ = 0;
  std::atomic<int> running_ = 0;
  std::atomic<bool> failed_ = false;
  std::mutex mutex_;
  std::exception_ptr failure_;
  std::atomic<double> idle_since_ = 0;
  std::atomic<double> seconds_waiting_ = 0;
};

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
