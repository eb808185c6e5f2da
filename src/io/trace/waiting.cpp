#include "io/trace/waiting.hpp"

#include <utility>

#include "parallel/ranks.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

/// As `ready_times`, but as if every message had been there.
std::vector<double> locally_ready_times(const Trace& trace) {
  std::vector<double> ready;
  for (const TaskEvent& task : trace.tasks) ready.push_back(task.submitted);
  for (const Dependency& edge : trace.dependencies)
    ready[edge.after] = std::max(ready[edge.after], trace.tasks[edge.before].end);
  return ready;
}

/// What a rank does at one moment.
struct Moment {
  int running = 0;
  int submitting = 0;  ///< Workers.
  int runnable = 0;
  int blocked = 0;  ///< Tasks that lack only a message.
  std::array<int, Span::review + 1> in{};

  [[nodiscard]] bool main_thread_waits() const {
    return in[Span::sweeps] + in[Span::awaiting] + in[Span::draining] > 0 || in_collective();
  }
  [[nodiscard]] bool in_collective() const { return in[Span::collective] > 0 && ranks::size() > 1; }

  /// What keeps the main thread from tasks, or from making more of them.
  [[nodiscard]] WorkerTime::Use holdup() const {
    if (in_collective()) return WorkerTime::collectives;
    if (main_thread_waits()) return blocked > 0 ? WorkerTime::messages : WorkerTime::dependencies;
    if (in[Span::submission] > 0) return WorkerTime::submission;
    if (in[Span::writing] > 0) return WorkerTime::writing;
    return in[Span::review] > 0 ? WorkerTime::adapting : WorkerTime::serial;
  }

  void book(double length, int workers, WorkerTime& time) const {
    const int unused = workers - running;
    const int occupied = std::min(unused, std::max(submitting, main_thread_waits() ? 0 : 1));
    const int held_up = std::min(unused - occupied, runnable);
    time.by_use[WorkerTime::kernels] += length * running;
    time.by_use[WorkerTime::scheduling] += length * held_up;
    time.by_use[holdup()] += length * (unused - held_up);
    time.with_task_ready += length * std::min(unused, runnable);
    if (blocked > 0 || in_collective())
      time.for_other_ranks += length * std::max(0, unused - runnable);
  }
};

}  // namespace

std::vector<double> ready_times(const Trace& trace) {
  std::vector<double> ready = locally_ready_times(trace);
  for (const Dependency& edge : trace.deliveries)
    ready[edge.after] = std::max(ready[edge.after], trace.messages[edge.before].received);
  for (int i = 0; i < count(ready); ++i) ready[i] = std::min(ready[i], trace.tasks[i].start);
  return ready;
}

WorkerTime worker_time(const Trace& trace, const Range& window) {
  struct Change {
    double time;
    int* counter;
    int by;
  };
  Moment moment;
  std::vector<Change> changes{{window.high, &moment.running, 0}};
  const auto add = [&](int& counter, double from, double to) {
    if (from < to) changes.insert(changes.end(), {{from, &counter, 1}, {to, &counter, -1}});
  };
  const std::vector<double> ready = ready_times(trace);
  const std::vector<double> locally_ready = locally_ready_times(trace);
  for (int i = 0; i < count(trace.tasks); ++i) {
    const TaskEvent& task = trace.tasks[i];
    add(moment.submitting, task.submitted, task.submitted + task.submitting);
    add(moment.blocked, locally_ready[i], ready[i]);
    add(moment.runnable, ready[i], task.start);
    add(moment.running, task.start, task.end);
  }
  for (const Span& span : trace.spans) add(moment.in[span.kind], span.start, span.end);
  std::ranges::sort(changes, {}, &Change::time);

  WorkerTime time;
  double last = window.low;
  for (const Change& change : changes) {
    const double until = std::clamp(change.time, window.low, window.high);
    moment.book(until - std::exchange(last, until), trace.workers, time);
    *change.counter += change.by;
  }
  return time;
}

}  // namespace tacet
