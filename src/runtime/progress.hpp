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
  explicit Progress(int workers) : workers_(workers) {}

  void await_tasks(int number) {
    if (awaited_.fetch_add(number) == 0) waiting_since_ = now();
  }

  /// Keeps the first error of any task. Later tasks then do nothing.
  template <class Body>
  void run_task(bool is_awaited, Body body) {
    std::atomic<double>& idle_since = workers_[starpu_worker_get_id()].idle_since;
    idle_since.store(busy, std::memory_order_relaxed);
    try {
      if (!failed_) body();
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
    idle_since.store(now(), std::memory_order_relaxed);
    if (is_awaited) --awaited_;
  }

  [[nodiscard]] int awaited() const { return awaited_; }

  /// When the last task ended. It is infinite while one runs.
  [[nodiscard]] double idle_since() const {
    double time = waiting_since_;
    for (const Worker& worker : workers_) time = std::max<double>(time, worker.idle_since);
    return time;
  }

  void rethrow() {
    const std::scoped_lock lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
  }

  /// A rank waits for a hull if it has tasks to await and none running when the hull arrives.
  void hull_arrives() {
    const double since = idle_since();
    if (since == busy || awaited_ == 0) return;
    const double time = now();
    seconds_waiting_ += time - std::max(since, waiting_since_.exchange(time));
  }
  double take_seconds_waiting() { return seconds_waiting_.exchange(0); }

 private:
  /// A line of the cache each, as a shared one would change cores twice with every task.
  struct alignas(64) Worker {
    std::atomic<double> idle_since = 0;
  };
  static constexpr double busy = std::numeric_limits<double>::infinity();

  std::vector<Worker> workers_;
  std::atomic<bool> failed_ = false;
  alignas(64) std::atomic<int> awaited_ = 0;
  std::mutex mutex_;
  std::exception_ptr failure_;
  std::atomic<double> waiting_since_ = 0;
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
    const bool stalled = progress_.idle_since() < last_look_ && starpu_task_nready() > 0;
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
