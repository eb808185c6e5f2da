#include "io/trace/records.hpp"

#include <fmt/ranges.h>

#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

/// The fields of a task that are lists. Each item starts with a blank.
struct Lists {
  std::string depends_on;
  std::string bytes_from;
  std::string handles;
  std::string modes;
  std::string sizes;
};

std::vector<Lists> lists_of(const Trace& trace) {
  std::vector<Lists> lists(trace.tasks.size());
  const auto add_edge = [&](int task, int before, int rank, std::size_t bytes) {
    lists[task].depends_on += ' ' + TraceNames::job(before, rank);
    lists[task].bytes_from += fmt::format(" {}", bytes);
  };
  for (const auto [before, after, bytes] : trace.dependencies)
    add_edge(after, before, ranks::rank(), bytes);
  for (const Dependency& edge : trace.deliveries) {
    if (const MessageEvent& message = trace.messages[edge.before]; message.producer >= 0)
      add_edge(edge.after, message.producer, message.from, message.bytes);
  }
  for (const auto& [task, handle, mode, bytes] : trace.uses) {
    lists[task].handles += fmt::format(" {}_{}", ranks::rank(), handle);
    lists[task].modes += fmt::format(" {}", records::modes[mode]);
    lists[task].sizes += fmt::format(" {}", bytes);
  }
  return lists;
}

}  // namespace

std::string task_records(const Trace& trace, const TraceNames& names) {
  const std::vector<Lists> lists = lists_of(trace);
  const std::vector<double> ready = ready_times(trace);
  const auto stamp = [&](double time) { return TraceNames::stamp(names.ticks(time)); };
  std::string text;
  const auto out = std::back_inserter(text);
  for (int i = 0; i < count(trace.tasks); ++i) {
    const TaskEvent& task = trace.tasks[i];
    fmt::format_to(out, "Name: {}\nJobId: {}\nSubmitOrder: {}\n", task.name.data(),
                   TraceNames::job(i, task.rank), i + 1);
    if (task.steps_in_round > 1)
      fmt::format_to(out, "StepsInRound: {}\nPart: {}\n", task.steps_in_round, task.part);
    if (!lists[i].depends_on.empty())
      fmt::format_to(out, "DependsOn:{}\nBytesFrom:{}\n", lists[i].depends_on, lists[i].bytes_from);
    fmt::format_to(out,
                   "MPIRank: {}\nWorkerId: {}\nIteration: {}\nGFlop: {:.9f}\nSubmitTime: {}\n"
                   "ReadyTime: {}\nStartTime: {}\nEndTime: {}\nPriority: {}\n",
                   task.rank, task.worker, task.step, 1e-9 * task.flops, stamp(task.submitted),
                   stamp(ready[i]), stamp(task.start), stamp(task.end), task.priority);
    fmt::format_to(out, "Mesh: {}\nCluster: {}\nClass: {}\nCells: {}\nWait: {}\nAwaited: {:d}\n",
                   task.mesh, task.cluster, task.step_class, task.cells, task.round, task.awaited);
    if (const auto& next = trace.neighbours.at({task.mesh, task.cluster}); !next.empty())
      fmt::format_to(out, "Neighbours: {}\n", fmt::join(next, " "));
    fmt::format_to(out, "Handles:{}\nModes:{}\nSizes:{}\n", lists[i].handles, lists[i].modes,
                   lists[i].sizes);
    if (const Forecast& told = task.forecast; told.seconds > 0) {
      fmt::format_to(out,
                     "SubmitLength: {:.6f}\nExpectedLength: {:.6f}\nPathLength: {:.6f}\n"
                     "TroubledCells: {}\nRankWaits: {:d}\nStepWaits: {:d}\nKindPriority: {}\n"
                     "Urgency: {}\n",
                     1e3 * task.submitting, 1e3 * told.seconds,
                     1e3 * (told.seconds + told.seconds_after), told.troubled_cells,
                     told.rank_waits, told.step_waits, task.preference.of_kind,
                     task.preference.urgency);
    }
    text += '\n';
  }
  return text;
}

std::string program_records(const Trace& trace, const TraceNames& names) {
  const auto at = [&](double time) { return 1e-6 * static_cast<double>(names.ticks(time)); };
  std::string text = fmt::format(
      "Engine: {}\nRanks: {}\nWorkers: {}\nTasks: {}\nSteps: {}\nSpans: {}\n", trace.engine,
      ranks::size(), trace.workers, trace.tasks.size(), trace.steps.size(), trace.spans.size());
  if (trace.devices > 0) text += fmt::format("Devices: {}\n", trace.devices);
  if (trace.is_explicit) text += "Dependencies: explicit\n";
  if (!trace.disturbance.empty()) text += "Disturbance: " + trace.disturbance + '\n';
  text += '\n';
  for (const StepMark& mark : trace.steps)
    text += fmt::format("Iteration: {}\nStartTime: {:.6f}\n\n", mark.step, at(mark.time));
  for (const Span& span : trace.spans) {
    text += fmt::format("Span: {}\nStartTime: {:.6f}\nEndTime: {:.6f}\nItems: {}\n\n",
                        records::spans[span.kind], at(span.start), at(span.end), span.items);
  }
  return text;
}

}  // namespace tacet
