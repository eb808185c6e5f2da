#pragma once

#include <chrono>

namespace tacet {

/// Seconds on a clock that never goes back.
inline double now() {
  using Clock = std::chrono::steady_clock;
  return std::chrono::duration<double>(Clock::now().time_since_epoch()).count();
}

/// Adds the time that it lives to a total.
class Stopwatch {
 public:
  explicit Stopwatch(double& total) : total_(total) {}
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch() { total_ += now() - start_; }

 private:
  double& total_;
  double start_ = now();
};

}  // namespace tacet
