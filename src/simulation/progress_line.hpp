#pragma once

#include "io/messages.hpp"
#include "stepping/step_size.hpp"

namespace tacet {

/// "2:05", or "1:02:05".
std::string in_clock_time(double seconds);

/// One line that is rewritten on a terminal. A log file gets a line every five minutes.
class ProgressLine {
 public:
  ProgressLine(const TimeOptions& options, const Clock& start, bool visible);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  void show(const Clock& clock, std::int64_t cells);
  void clear();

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
