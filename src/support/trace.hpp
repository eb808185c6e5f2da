#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <map>
#include <string>

#include "support/activity.hpp"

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
  double seconds = 0;  ///< Only of those that are traced.

  void operator+=(const TaskCount& other) {
    *this = {tasks + other.tasks, cells + other.cells, seconds + other.seconds};
  }
};

/// Of all ranks.
struct DeviceCounts {
  int devices = 0;
  std::int64_t tasks = 0;
  std::size_t bytes_out = 0;
  std::size_t bytes_home = 0;
};

/// What a task's priority is made of, before a policy's range has limited it.
struct Preference {
  int of_kind = 0;
  int urgency = 0;  ///< It counts before the kind.
};

/// What a policy is told of a task's future, as in `TacetTask`.
struct Forecast {
  double seconds = 0;
  double seconds_after = 0;  ///< Along the longest path.
  int troubled_cells = 0;
  bool rank_waits = false;
  bool step_waits = false;
};

/// One task, or one cluster's turn in a sweep. Times are measured, in seconds.
struct TaskEvent {
  std::array<char, 24> name{};
  int rank = 0;
  int worker = 0;
  int mesh = 0;  ///< Counts the changes, with which clusters get new numbers.
  int cluster = 0;
  int step_class = 0;
  int cells = 0;
  std::int64_t step = 0;
  int steps_in_round = 1;  ///< Of its class, with local steps.
  /// Tasks are submitted in rounds. A round starts when the awaited tasks before it have ended.
  int round = 0;
  bool awaited = false;
  int priority = 0;  ///< In a traversal it falls with each sweep.
  double submitted = 0;
  double submitting = 0;  ///< How long that took.
  double start = 0;
  double end = 0;
  double flops = 0;
  int part = 0;  ///< Which of its steps in the round.
  Preference preference{};
  Forecast forecast{};
};

/// A task's access to a piece of memory.
struct Use {
  enum Mode { read, overwrite, modify };
  int task;
  int handle;  ///< Numbered through all meshes.
  Mode mode;
  std::size_t bytes;
};

/// Hulls or verdicts on their way between ranks.
struct MessageEvent {
  int from = 0;
  int to = 0;
  int tag = 0;
  int round = 0;  ///< With the three above, the same on both ranks.
  std::size_t bytes = 0;
  int producer = -1;      ///< Among the tasks of the sender.
  std::int64_t step = 0;  ///< Of that task.
  double sent = 0;
  double received = 0;
};

/// Data on their way to a device, or home from it.
struct TransferEvent {
  int device;  ///< Of its rank, from 0.
  bool goes_home;
  std::size_t bytes;
  double start;
  double end;
};

/// A task that had to wait for another task, or for a message.
struct Dependency {
  int before;
  int after;
  int bytes = 0;  ///< Of another cluster's, which it reads.
};

struct StepMark {
  std::int64_t step;
  double time;
};

/// What happened on one rank during some steps, on the root's clock. The tasks are in the order of
/// their submission.
struct Trace {
  int workers = 1;
  std::vector<TaskEvent> tasks;
  std::vector<Dependency> dependencies;
  std::vector<MessageEvent> sends;
  std::vector<MessageEvent> messages;  ///< That it received.
  std::vector<Dependency> deliveries;  ///< From those to tasks.
  std::vector<Span> spans;
  std::vector<StepMark> steps;
  bool capped = false;
  std::string engine{};
  std::vector<Use> uses{};                                       ///< In the order of the tasks.
  std::map<std::pair<int, int>, std::vector<int>> neighbours{};  ///< By mesh and cluster.
  bool is_explicit = false;                                      ///< The dependencies of its graph.
  std::string disturbance{};                                     ///< In words.
  int devices = 0;  ///< They are the last of the workers.
  std::vector<TransferEvent> transfers{};

  /// Negative for a worker on the CPU.
  [[nodiscard]] int device_of(int worker) const { return worker - (workers - devices); }
};

}  // namespace tacet
