#include "io/trace/score.hpp"

#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "io/trace/waiting.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

/// Without the slowest tenth, in which the thread lost its core or had other work.
double usual(std::vector<double> seconds) {
  std::ranges::sort(seconds);
  seconds.resize(seconds.size() - seconds.size() / 10);
  return seconds.empty() ? 0 : std::reduce(seconds.begin(), seconds.end()) / count(seconds);
}

/// From the end of a task to the start of its worker's next, where that was ready.
double seconds_between_tasks(const Trace& trace) {
  const std::vector<double> ready = ready_times(trace);
  std::vector<int> order(trace.tasks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](int i) { return std::pair(trace.tasks[i].worker, trace.tasks[i].start); });
  std::vector<double> gaps;
  for (int i = 1; i < count(order); ++i) {
    const TaskEvent& before = trace.tasks[order[i - 1]];
    const TaskEvent& task = trace.tasks[order[i]];
    if (before.worker == task.worker && before.round == task.round && ready[order[i]] <= before.end)
      gaps.push_back(task.start - before.end);
  }
  return usual(gaps);
}

/// Each class of each mesh is cut along the curve. A run would cut between cells, so the tasks are
/// stretched or shrunk until the ranks have the same work until the next change.
void deal(const Trace& trace, int ranks, std::vector<Score::Job>& jobs) {
  std::map<std::pair<int, int>, std::vector<int>> classes;
  for (int i = 0; i < count(jobs); ++i)
    classes[{trace.tasks[i].mesh, trace.tasks[i].step_class}].push_back(i);
  for (const auto& [which, members] : classes) {
    std::map<int, int> rank_of;
    for (const int i : members) rank_of[trace.tasks[i].cluster] = 0;
    for (std::int64_t place = 0; auto& [cluster, rank] : rank_of)
      rank = static_cast<int>(place++ * ranks / count(rank_of));
    std::map<int, double> work;
    double total = 0;
    for (const int i : members) {
      work[jobs[i].rank = rank_of[trace.tasks[i].cluster]] += jobs[i].seconds;
      total += jobs[i].seconds;
    }
    for (const int i : members) {
      if (work[jobs[i].rank] > 0) jobs[i].seconds *= total / count(work) / work[jobs[i].rank];
    }
  }
}

/// A task sends one message to each rank that reads from it. Each side pays for it as for a task.
void connect(const Trace& trace, double seconds_per_message, std::vector<Score::Job>& jobs) {
  std::map<std::pair<int, int>, Score::Letter> letters;
  std::set<std::pair<int, int>> outer_clusters;
  for (const auto [before, after, bytes] : trace.dependencies) {
    const bool local = jobs[before].rank == jobs[after].rank;
    if (!local && bytes == 0) continue;  // the reader has a copy, so the writer need not wait
    ++jobs[after].needs;
    if (local) {
      jobs[before].later.push_back(after);
      continue;
    }
    Score::Letter& letter = letters[{before, jobs[after].rank}];
    letter.bytes += bytes;
    letter.readers.push_back(after);
    outer_clusters.emplace(trace.tasks[before].mesh, trace.tasks[before].cluster);
  }
  for (auto& [route, letter] : letters) {
    for (const int side : {route.first, letter.readers[0]})
      jobs[side].seconds += seconds_per_message;
    jobs[route.first].letters.push_back(std::move(letter));
  }
  for (int i = 0; i < count(jobs); ++i)
    jobs[i].touches_other_rank =
        outer_clusters.contains({trace.tasks[i].mesh, trace.tasks[i].cluster});
}

/// A rank gets its share of the serial work and of each loop.
std::vector<Score::Bar> program_of(const Trace& trace, const Machine& machine) {
  std::vector<Score::Bar> program;
  double time = trace.steps.empty() ? 0 : trace.steps.front().time;
  int next = 0;
  for (const Span& span : trace.spans) {
    if (span.kind == Span::review) continue;
    program.push_back({Span::loop, (span.start - std::exchange(time, span.end)) / machine.ranks});
    Score::Bar bar{span.kind, 0, next};
    while (next < count(trace.tasks) && trace.tasks[next].submitted <= span.end) ++next;
    bar.last_job = next;
    if (span.kind == Span::awaiting) bar.left = span.items / trace.workers * machine.workers;
    if (span.kind == Span::loop && span.items > 0) {
      const double work = (span.end - span.start) * std::min(trace.workers, span.items);
      const double items = std::max(1.0, 1.0 * span.items / machine.ranks);
      bar.seconds = work / machine.ranks / items * std::ceil(items / machine.workers);
    }
    if (span.kind != Span::writing) program.push_back(bar);
  }
  program.push_back({Span::draining});
  return program;
}

}  // namespace

double seconds_to_submit(const Trace& trace) {
  std::vector<double> seconds;
  for (const TaskEvent& task : trace.tasks) seconds.push_back(task.submitting);
  return usual(seconds);
}

Score::Score(const Trace& trace, const Machine& machine) : program(program_of(trace, machine)) {
  for (const TaskEvent& task : trace.tasks) {
    jobs.push_back({.seconds = task.end - task.start,
                    .submitting = task.submitting,
                    .awaited = task.awaited,
                    .later = {},
                    .letters = {}});
  }
  deal(trace, machine.ranks, jobs);
  const double between = seconds_between_tasks(trace);
  for (Job& job : jobs) job.seconds += between;
  connect(trace, between + seconds_to_submit(trace), jobs);
}

}  // namespace tacet
