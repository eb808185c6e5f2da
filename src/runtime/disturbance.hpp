// What a case does to its own machine, so that a quiet one can stand for a late or a noisy one.
#pragma once

#include <fmt/format.h>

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

  /// Of what has an effect, for any report of a time. Empty if nothing has.
  [[nodiscard]] std::string described() const {
    std::string text;
    if (latency > 0 && ranks::size() > 1) text = fmt::format("{:g} s of latency", latency);
    if (stall.share == 0) return text;
    return fmt::format("{}{}a stall of {:g}% in pauses of {:g} s", text,
                       text.empty() ? "" : " and ", 100 * stall.share, stall.seconds);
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
