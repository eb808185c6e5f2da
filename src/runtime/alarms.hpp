#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <mutex>

#include "support/stopwatch.hpp"

namespace tacet {

/// Actions that wait for their time, and then for any thread to look.
class Alarms {
 public:
  void add(double time, std::function<void()> action) {
    const std::scoped_lock lock(mutex_);
    actions_.emplace(time, std::move(action));
    next_ = actions_.begin()->first;
  }

  void run_due() {
    while (next_ > 0 && next_ <= now()) {
      std::unique_lock lock(mutex_);
      if (actions_.empty() || actions_.begin()->first > now()) return;
      const auto first = actions_.extract(actions_.begin());
      next_ = actions_.empty() ? 0 : actions_.begin()->first;
      lock.unlock();
      first.mapped()();
    }
  }

 private:
  alignas(64) std::atomic<double> next_ = 0;
  std::mutex mutex_;
  std::multimap<double, std::function<void()>> actions_;
};

}  // namespace tacet
