// What a case does to its own machine, so that a quiet one can stand for a late or a noisy one.
#pragma once

#include <fmt/ranges.h>

#include "parallel/ranks.hpp"
#include "parallel/team.hpp"
#include "support/stopwatch.hpp"

namespace tacet {

struct Stall {
  double share = 0;    ///< Of the time.
  double seconds = 0;  ///< Of each pause.
};

struct Disturbance {
  double latency = 0;
  Stall stall;
  double slowdown = 1;  ///< Of the devices.

  /// Of what has an effect, for any report of a time. Empty if nothing has.
  [[nodiscard]] std::string described(bool has_devices) const {
    std::vector<std::string> parts;
    if (latency > 0 && ranks::size() > 1)
      parts.push_back(fmt::format("{:g} s of latency", latency));
    if (stall.share > 0)
      parts.push_back(
          fmt::format("a stall of {:g}% in pauses of {:g} s", 100 * stall.share, stall.seconds));
    if (slowdown > 1 && has_devices)
      parts.push_back(fmt::format("devices that are {:g} times slower", slowdown));
    return fmt::format("{}", fmt::join(parts, " and "));
  }
};

/// Takes a share of one thread's time, on the root. The clock says how many pauses are due, so the
/// loss does not depend on how long the tasks are.
class Staller {
 public:
  explicit Staller(const Stall& stall) : stall_(ranks::is_root() ? stall : Stall{}) {}

  void pause_if_due() {
    if (stall_.share == 0) return;
    const double period = stall_.seconds / stall_.share;
    if (due_ == 0) due_ = now() + (period - stall_.seconds) / 2;
    double end = now();
    for (; due_ <= end; due_ += period) end += stall_.seconds;
    team::spin_until([&] { return now() >= end; });
  }

 private:
  Stall stall_;
  double due_ = 0;
};

}  // namespace tacet
