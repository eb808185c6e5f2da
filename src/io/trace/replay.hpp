// Predicts how long a recorded run would take on another machine. docs/replay.md has the model.
#pragma once

#include <optional>

#include "support/trace.hpp"

namespace tacet {

struct Machine {
  int ranks = 1;
  int workers = 1;          ///< Of each.
  double latency = 2e-6;    ///< In seconds,
  double bandwidth = 1e10;  ///< and bytes per second that leave a rank.
};

/// Stands for a scheduler on one rank. The replay tells it what each worker does, and when.
class Dispatcher {
 public:
  virtual ~Dispatcher() = default;

  virtual void submit(int task, int worker, double time) = 0;
  /// The main thread starts to wait.
  virtual void release(double time) = 0;
  virtual std::optional<int> take(int worker, double time) = 0;
  virtual void finish(int worker, double time) = 0;
};

/// The seconds for all steps of the trace, without writing. A graph's ready tasks run by priority,
/// and these kinds have another than the recorded one.
double replay(const Trace& trace, const Machine& machine,
              const std::map<std::string, int>& priorities = {});

/// Throws a `std::runtime_error` if the dispatcher keeps ready tasks for ever.
double replay(const Trace& trace, const Machine& machine, Dispatcher& dispatcher);

/// For one task, on average.
double seconds_to_submit(const Trace& trace);

}  // namespace tacet
