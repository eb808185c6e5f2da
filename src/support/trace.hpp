#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

namespace tacet {

struct TraceOptions {
  bool on = false;
  std::int64_t first_step = 0;
  std::int64_t last_step = std::numeric_limits<std::int64_t>::max();
  std::int64_t most_tasks = 200'000;  ///< A rank. The step that passes this is the last.
};

struct TaskCount {
  std::int64_t tasks = 0;
  std::int64_t cells = 0;
};

/// One task, or one cluster's turn in a sweep. Times are measured, in seconds.
struct TaskEvent {
  std::array<char, 24> name{};
  int rank = 0;
  int worker = 0;
  int cluster = 0;
  int cells = 0;
  std::int64_t step = 0;
  int steps_in_round = 1;  ///< Of its class, with local steps.
  /// Tasks are submitted in rounds. A round starts when the awaited tasks before it have ended.
  int round = 0;
  bool awaited = false;
  double submitted = 0;
  double submitting = 0;  ///< How long that took.
  double start = 0;
  double end = 0;
  double flops = 0;
};

/// Hulls or verdicts on their way between ranks.
struct MessageEvent {
  int from = 0;
  int to = 0;
  int tag = 0;
  int round = 0;  ///< With the three above, the same on both ranks.
  std::size_t bytes = 0;
  int producer = -1;
  double sent = 0;
  double received = 0;
};

/// A task that had to wait for another task, or for a message.
struct Dependency {
  int before;
  int after;
};

struct WaitEvent {
  int rank;
  double start;
  double end;
};

/// What happened during some steps. Each rank's tasks are in the order of their submission.
struct Trace {
  std::vector<int> workers;  ///< Of each rank.
  std::vector<TaskEvent> tasks;
  std::vector<Dependency> dependencies;
  std::vector<MessageEvent> messages;
  std::vector<Dependency> deliveries;  ///< From messages to tasks.
  std::vector<WaitEvent> waits;        ///< Of a rank's main thread, for other ranks.
  std::int64_t steps = 0;
  bool capped = false;
};

}  // namespace tacet
