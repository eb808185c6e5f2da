#include "io/trace/analysis.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "support/geometry.hpp"

namespace tacet {
namespace {

/// As `ready_times`, but as if every message had been there.
std::vector<double> locally_ready_times(const Trace& trace) {
  std::vector<double> ready;
  for (const TaskEvent& task : trace.tasks) ready.push_back(task.submitted);
  for (const auto [before, after] : trace.dependencies)
    ready[after] = std::max(ready[after], trace.tasks[before].end);
  return ready;
}

double critical_path(const Trace& trace) {
  std::vector<std::vector<int>> predecessors(trace.tasks.size());
  for (const auto [before, after] : trace.dependencies) predecessors[after].push_back(before);
  for (const auto [message, task] : trace.deliveries) {
    if (const int producer = trace.messages[message].producer; producer >= 0)
      predecessors[task].push_back(producer);
  }
  // A task's predecessors are of its own round or an earlier one, and started before it.
  std::vector<int> order(trace.tasks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](int i) { return std::pair(trace.tasks[i].round, trace.tasks[i].start); });

  std::vector<double> finish(trace.tasks.size());
  double awaited_finish = 0;
  double round_start = 0;
  int round = -1;
  for (const int i : order) {
    const TaskEvent& task = trace.tasks[i];
    if (std::exchange(round, task.round) != task.round) round_start = awaited_finish;
    double start = round_start;
    for (const int before : predecessors[i]) start = std::max(start, finish[before]);
    finish[i] = start + (task.end - task.start);
    if (task.awaited) awaited_finish = std::max(awaited_finish, finish[i]);
  }
  return std::ranges::max(finish);
}

/// Adds one rank's worker seconds.
void add_split(const Trace& trace, int rank, const std::vector<double>& ready,
               const std::vector<double>& locally_ready, std::pair<double, double> window,
               TimeSplit& split) {
  enum Counter { running, runnable, blocked };
  struct Event {
    double time;
    Counter counter;
    int change;
  };
  std::vector<Event> events{{window.second, running, 0}};
  const auto add = [&](Counter counter, double from, double to) {
    if (from < to) events.insert(events.end(), {{from, counter, 1}, {to, counter, -1}});
  };
  for (int i = 0; i < count(trace.tasks); ++i) {
    if (trace.tasks[i].rank != rank) continue;
    add(blocked, locally_ready[i], ready[i]);
    add(runnable, ready[i], trace.tasks[i].start);
    add(running, trace.tasks[i].start, trace.tasks[i].end);
  }
  for (const WaitEvent& wait : trace.waits) {
    if (wait.rank == rank) add(blocked, wait.start, wait.end);
  }
  std::ranges::sort(events, {}, &Event::time);

  std::array<int, 3> number{};
  double last = window.first;
  for (const auto [time, counter, change] : events) {
    const double until = std::clamp(time, window.first, window.second);
    const double length = until - std::exchange(last, until);
    const int unused = trace.workers[rank] - number[running];
    const int held_up = std::min(unused, number[runnable]);
    split.kernels += length * number[running];
    split.overhead += length * held_up;
    (number[blocked] > 0 ? split.communication : split.idle) += length * (unused - held_up);
    number[counter] += change;
  }
}

}  // namespace

std::vector<double> ready_times(const Trace& trace) {
  std::vector<double> ready = locally_ready_times(trace);
  for (const auto [message, task] : trace.deliveries)
    ready[task] = std::max(ready[task], trace.messages[message].received);
  for (int i = 0; i < count(ready); ++i) ready[i] = std::min(ready[i], trace.tasks[i].start);
  return ready;
}

double GraphAnalysis::speedup_on(int workers) const {
  return work > 0 ? work / std::max((work + submission) / workers, critical_path) : 0;
}

GraphAnalysis analyse(const Trace& trace) {
  GraphAnalysis result;
  if (trace.tasks.empty()) return result;
  std::pair window{std::numeric_limits<double>::infinity(),
                   -std::numeric_limits<double>::infinity()};
  std::vector<double> costs;
  for (const TaskEvent& task : trace.tasks) {
    window = {std::min(window.first, task.submitted), std::max(window.second, task.end)};
    result.work += task.end - task.start;
    costs.push_back(task.submitting);
  }
  result.elapsed = window.second - window.first;
  result.critical_path = critical_path(trace);

  // The slowest tenth is left out: there the submitting thread lost its core, or posted messages.
  std::ranges::sort(costs);
  costs.resize(costs.size() - costs.size() / 10);
  const double cost = std::reduce(costs.begin(), costs.end()) / count(costs);
  result.submission = cost * count(trace.tasks);
  result.submission_rate = cost > 0 ? 1 / cost : 0;

  const std::vector<double> ready = ready_times(trace);
  const std::vector<double> locally_ready = locally_ready_times(trace);
  TimeSplit& split = result.split;
  for (int rank = 0; rank < count(trace.workers); ++rank)
    add_split(trace, rank, ready, locally_ready, window, split);
  const double total = result.elapsed * std::reduce(trace.workers.begin(), trace.workers.end());
  split = {split.kernels / total, split.overhead / total, split.communication / total,
           split.idle / total};
  return result;
}

}  // namespace tacet
