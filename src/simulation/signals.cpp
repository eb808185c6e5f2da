#include "simulation/signals.hpp"

#include <atomic>

#include "support/stopwatch.hpp"

namespace tacet {
namespace {

std::atomic<double> first_signal_at = 0;

/// One Ctrl-C may arrive twice, from the terminal and from a wrapper such as `timeout`.
void on_signal(int number) {
  double first = 0;
  if (first_signal_at.compare_exchange_strong(first, now())) return;
  if (number != SIGINT || now() - first < 1) return;
  std::signal(SIGINT, SIG_DFL);
  std::raise(SIGINT);
}

}  // namespace

StopSignals::StopSignals() {
  first_signal_at = 0;
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &action, &before_[i]);
}

StopSignals::~StopSignals() {
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &before_[i], nullptr);
  first_signal_at = 0;
}

bool StopSignals::received() { return first_signal_at != 0; }

}  // namespace tacet
