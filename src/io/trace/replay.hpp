// Predicts how long a recorded run would take on another machine. docs/traces.md has the model.
#pragma once

#include "support/trace.hpp"

namespace tacet {

struct Machine {
  int ranks = 1;
  int workers = 1;          ///< Of each.
  double latency = 2e-6;    ///< In seconds,
  double bandwidth = 1e10;  ///< and bytes per second that leave a rank.
};

/// The seconds for all steps of the trace, without writing.
double replay(const Trace& trace, const Machine& machine);

/// For one task, on average.
double seconds_to_submit(const Trace& trace);

}  // namespace tacet
