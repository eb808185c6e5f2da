// What the workers tell the thread that submits their tasks.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>

#include "support/stopwatch.hpp"

namespace tacet {

/// Counts the awaited tasks that have not ended, and keeps the first error of any task.
class Pending {
 public:
  void add() { ++tasks_; }

  void remove() {
    if (--tasks_ > 0) return;
    const std::scoped_lock lock(mutex_);
    none_.notify_one();
  }

  void fail() {
    const std::scoped_lock lock(mutex_);
    if (!failed_.exchange(true)) failure_ = std::current_exception();
  }
  [[nodiscard]] bool none() const { return tasks_ == 0; }
  [[nodiscard]] bool failed() const { return failed_; }

  void wait() {
    std::unique_lock lock(mutex_);
    none_.wait(lock, [&] { return tasks_ == 0; });
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::atomic<int> tasks_ = 0;
  std::atomic<bool> failed_ = false;
  std::mutex mutex_;
  std::condition_variable none_;
  std::exception_ptr failure_;
};

/// The time that a rank spends with tasks to await but none running, until a hull arrives.
class HullWaits {
 public:
  void task_starts() { ++running_; }
  void task_ends() {
    restart();
    --running_;
  }
  void restart() { idle_since_ = now(); }

  void hull_arrives(const Pending& pending) {
    if (running_ > 0 || pending.none()) return;
    const double time = now();
    seconds_ += time - idle_since_.exchange(time);
  }
  double take_seconds() { return seconds_.exchange(0); }

 private:
  std::atomic<int> running_ = 0;
  std::atomic<double> idle_since_ = 0;
  std::atomic<double> seconds_ = 0;
};

struct Progress {
  Pending pending;
  HullWaits hull_waits;
};

}  // namespace tacet
