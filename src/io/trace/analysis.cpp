#include "io/trace/analysis.hpp"

#include <set>
#include <utility>

#include "io/trace/replay.hpp"
#include "parallel/sum_by_name.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

double worker_changes(const Trace& trace) {
  std::map<std::pair<int, int>, const TaskEvent*> latest;
  std::set<std::tuple<int, int, std::int64_t>> rounds;
  double changes = 0;
  double steps = 0;
  for (const TaskEvent& task : trace.tasks) {
    const TaskEvent* before = std::exchange(latest[{task.mesh, task.cluster}], &task);
    changes += before != nullptr && before->worker != task.worker ? 1 : 0;
    steps += rounds.emplace(task.mesh, task.cluster, task.step).second ? task.steps_in_round : 0;
  }
  return ranks::sum(changes) / ranks::sum(steps);
}

/// Each rank replays its own tasks on its share of the workers, and waits for no message.
std::map<int, double> speedups_of(const Trace& trace, const GraphAnalysis& analysis) {
  std::map<int, double> speedups;
  for (const int workers : {2, 24, 64, 1000}) {
    const int own = std::max(1, workers / ranks::size());
    const double turns = std::max(1.0, 1.0 * ranks::size() / workers);
    const double seconds = turns * ranks::max(replay(trace, {.workers = own}));
    speedups[workers] = analysis.work / std::max(seconds, analysis.least_seconds(workers));
  }
  return speedups;
}

}  // namespace

std::optional<GraphAnalysis> analyse(const Trace& trace) {
  GraphAnalysis result{.steps = std::ssize(trace.steps),
                       .tasks = ranks::sum(std::ssize(trace.tasks)),
                       .capped = trace.capped,
                       .kinds = {},
                       .shares = {},
                       .speedups = {}};
  if (result.tasks == 0) return std::nullopt;
  Range window{std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};
  for (const TaskEvent& task : trace.tasks) {
    window = {std::min(window.low, task.submitted), std::max(window.high, task.end)};
    result.kinds[task.name.data()] += {1, task.cells, task.end - task.start};
  }
  window = {ranks::min(window.low), ranks::max(window.high)};
  result.elapsed = window.high - window.low;
  result.kinds = ranks::sum_by_name(result.kinds);
  for (const auto& [name, kind] : result.kinds) result.work += kind.seconds;
  result.critical_path = critical_path(trace);
  const double submitting = ranks::sum(seconds_to_submit(trace) * count(trace.tasks));
  result.submission_rate = submitting > 0 ? static_cast<double>(result.tasks) / submitting : 0;
  result.worker_changes = worker_changes(trace);
  const double total = result.elapsed * ranks::sum(trace.workers);
  const WorkerTime own = worker_time(trace, window);
  result.shares.with_task_ready = ranks::sum(own.with_task_ready) / total;
  result.shares.for_other_ranks = ranks::sum(own.for_other_ranks) / total;
  for (int use = 0; use < count(own.by_use); ++use)
    result.shares.by_use[use] = ranks::sum(own.by_use[use]) / total;
  if (trace.devices == 0) result.speedups = speedups_of(trace, result);  // a replay has only CPUs
  return result;
}

}  // namespace tacet
