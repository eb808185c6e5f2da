#pragma once

#include <unistd.h>

#include <cstdio>

#include "io/messages.hpp"
#include "stepping/step_size.hpp"
#include "support/stopwatch.hpp"

namespace tacet {

/// "2:05", or "1:02:05".
inline std::string in_clock_time(double seconds) {
  const auto whole = static_cast<std::int64_t>(std::min(seconds + 0.5, 1e12));
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

/// One line that is rewritten on a terminal. A log file gets a line every five minutes.
class ProgressLine {
 public:
  ProgressLine(const TimeOptions& options, const Clock& start, bool visible)
      : options_(options),
        start_(start),
        visible_(visible && ranks::is_root()),
        on_terminal_(isatty(STDERR_FILENO) != 0),
        started_(now()),
        last_shown_(started_) {}

  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  void show(const Clock& clock, std::int64_t cells) {
    if (!visible_ || now() - last_shown_ < (on_terminal_ ? 0.2 : 300)) return;
    last_shown_ = now();
    const double done = std::max((clock.time - start_.time) / (options_.end - start_.time),
                                 static_cast<double>(clock.steps - start_.steps) /
                                     static_cast<double>(options_.steps - start_.steps));
    const std::string line =
        fmt::format("{:3.0f}%  step {}  t = {:.5g}  {} cells  {} left", 100 * done, clock.steps,
                    clock.time, cells, in_clock_time((last_shown_ - started_) * (1 - done) / done));
    std::fputs((on_terminal_ ? '\r' + line + "\033[K" : line + '\n').c_str(), stderr);
    shown_ = on_terminal_;
  }

  void clear() {
    if (std::exchange(shown_, false)) std::fputs("\r\033[K", stderr);
  }

 private:
  const TimeOptions& options_;
  Clock start_;
  bool visible_;
  bool on_terminal_;
  bool shown_ = false;
  double started_;
  double last_shown_;
};

}  // namespace tacet
