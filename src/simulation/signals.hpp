#pragma once

#include <array>
#include <csignal>

namespace tacet {

/// While it lives, SIGINT, SIGTERM and SIGUSR1 only ask the run to stop. A second SIGINT, a second
/// or more after the first, ends the process at once.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  static bool received();

 private:
  static constexpr std::array signals{SIGINT, SIGTERM, SIGUSR1};
  std::array<struct sigaction, signals.size()> before_{};
};

}  // namespace tacet
