#include "io/trace/trace_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "support/geometry.hpp"

namespace tacet {
namespace {

void write_task_records(const Trace& trace, std::ostream& out) {
  const TraceNames names(trace);
  std::vector<std::string> depends_on(trace.tasks.size());
  for (const auto [before, after] : trace.dependencies)
    depends_on[after] += ' ' + names.job(before);
  for (const auto [message, task] : trace.deliveries) {
    if (const int producer = trace.messages[message].producer; producer >= 0)
      depends_on[task] += ' ' + names.job(producer);
  }
  const auto stamp = [&](double time) { return TraceNames::stamp(names.ticks(time)); };
  for (int i = 0; i < count(trace.tasks); ++i) {
    const TaskEvent& task = trace.tasks[i];
    out << fmt::format("Name: {}\nJobId: {}\nSubmitOrder: {}\n", task.name.data(), names.job(i),
                       names.order(i));
    if (task.steps_in_round > 1) out << fmt::format("StepsInRound: {}\n", task.steps_in_round);
    if (!depends_on[i].empty()) out << "DependsOn:" << depends_on[i] << '\n';
    out << fmt::format(
        "MPIRank: {}\nWorkerId: {}\nIteration: {}\nGFlop: {:.9f}\nSubmitTime: {}\nStartTime: "
        "{}\nEndTime: {}\n\n",
        task.rank, task.worker, task.step, 1e-9 * task.flops, stamp(task.submitted),
        stamp(task.start), stamp(task.end));
  }
}

/// StarVZ reads each line up to its end as a name, so edges have no attributes and no semicolon.
void write_dependencies(const Trace& trace, std::ostream& out) {
  const TraceNames names(trace);
  const auto task_node = [&](int task) { return fmt::format("\"task_{}\"", names.job(task)); };
  const auto message_node = [&](int m) {
    return fmt::format("\"mpi_{}_{}\"", trace.messages[m].tag, m);
  };
  out << "digraph G {\n";
  for (const auto [before, after] : trace.dependencies)
    out << task_node(before) << "->" << task_node(after) << '\n';
  for (const auto [message, task] : trace.deliveries) {
    const int producer = trace.messages[message].producer;
    if (producer >= 0) out << task_node(producer) << "->" << message_node(message) << '\n';
    out << message_node(message) << "->" << task_node(task) << '\n';
  }
  out << "}\n";
}

/// The first step that is there in full: the second, unless there is only one.
std::int64_t step_to_draw(const Trace& trace) {
  const std::int64_t first = std::ranges::min(trace.tasks, {}, &TaskEvent::step).step;
  return trace.steps > 1 ? first + 1 : first;
}

/// For people: one step, without the edges that follow from two others within a cluster.
void write_step_graph(const Trace& trace, std::ostream& out) {
  const std::int64_t step = step_to_draw(trace);
  std::map<int, std::vector<Dependency>> incoming;
  const auto in_step = [&](int task) { return task >= 0 && trace.tasks[task].step == step; };
  const auto home = [&](int task) {
    return std::pair(trace.tasks[task].rank, trace.tasks[task].cluster);
  };
  for (const Dependency& edge : trace.dependencies) {
    if (in_step(edge.before) && in_step(edge.after)) incoming[edge.after].push_back(edge);
  }

  out << fmt::format(
             "digraph step {{\n  label=\"step {}\"; labelloc=t; fontname=sans; ranksep=0.6\n", step)
      << "  node [shape=box, style=\"filled,rounded\", fontname=sans, fontsize=11]\n";
  for (int i = 0; i < count(trace.tasks); ++i) {
    if (!in_step(i)) continue;
    const TaskEvent& task = trace.tasks[i];
    const std::string rank = trace.workers.size() > 1 ? fmt::format("rank {}, ", task.rank) : "";
    out << fmt::format("  t{} [label=\"{}\\n{}cluster {}\", fillcolor=\"{}90\"]\n", i,
                       task.name.data(), rank, task.cluster, task_colour_code(task.name.data()));
    int latest_own = -1;
    for (const Dependency& edge : incoming[i]) {
      if (home(edge.before) == home(i)) {
        latest_own = std::max(latest_own, edge.before);
      } else {
        out << fmt::format("  t{} -> t{} [color=gray55]\n", edge.before, i);
      }
    }
    if (latest_own >= 0) out << fmt::format("  t{} -> t{} [weight=20]\n", latest_own, i);
  }
  for (const auto [message, task] : trace.deliveries) {
    const int producer = trace.messages[message].producer;
    if (in_step(producer) && in_step(task))
      out << fmt::format("  t{} -> t{} [color=red, style=dashed]\n", producer, task);
  }
  out << "}\n";
}

/// StarVZ's panels for messages fail on a trace that has none.
std::string starvz_panels(const Trace& trace) {
  std::string text =
      "default:\n  st:\n    active: TRUE\n    legend: TRUE\n    makespan: TRUE\n    idleness: "
      "TRUE\n";
  for (const char* panel : {"ready", "submitted", "gflops"})
    text += fmt::format("  {}:\n    active: TRUE\n", panel);
  if (!trace.messages.empty()) text += "  mpiconcurrent:\n    active: TRUE\n";
  return text;
}

}  // namespace

std::array<int, 3> task_colour(std::string_view name) {
  static const std::map<std::string_view, std::array<int, 3>> colours{
      {"predict", {51, 119, 187}},       {"extrapolate", {119, 204, 238}},
      {"predictor", {51, 119, 187}},     {"solveRiemann", {238, 119, 51}},
      {"integrateFace", {221, 187, 51}}, {"update", {68, 170, 102}},
      {"corrector", {68, 170, 102}},     {"correctAndPredict", {119, 102, 187}},
      {"finiteVolumes", {204, 51, 68}},  {"limitAndPredict", {221, 102, 153}}};
  const auto found = colours.find(name);
  return found != colours.end() ? found->second : std::array{136, 136, 136};
}

std::string task_colour_code(std::string_view name) {
  return fmt::format("#{:02x}", fmt::join(task_colour(name), ""));
}

TraceNames::TraceNames(const Trace& trace)
    : trace_(trace),
      first_of_rank_(trace.workers.size()),
      origin_(std::numeric_limits<double>::infinity()) {
  for (int i = count(trace.tasks) - 1; i >= 0; --i) {
    first_of_rank_[trace.tasks[i].rank] = i;
    origin_ = std::min(origin_, trace.tasks[i].submitted);
  }
  for (const MessageEvent& message : trace.messages)
    origin_ = std::min({origin_, message.sent, message.received});
}

int TraceNames::order(int task) const { return task - first_of_rank_[trace_.tasks[task].rank] + 1; }
std::string TraceNames::job(int task) const {
  return fmt::format("{}_{}", trace_.tasks[task].rank, order(task));
}
std::int64_t TraceNames::ticks(double time) const {
  return 1000 + std::llround(1e9 * (time - origin_));
}

std::string TraceNames::stamp(std::int64_t ticks) {
  return fmt::format("{}.{:06}", ticks / 1'000'000, ticks % 1'000'000);
}

void write_trace(const Trace& trace, const Path& directory) {
  prepare_directory(directory, 0);
  const auto write = [&](const char* name, void (*contents)(const Trace&, std::ostream&)) {
    write_stream(directory / name, [&](std::ostream& out) { contents(trace, out); });
  };
  write("paje.trace", write_paje);
  write("tasks.rec", write_task_records);
  write("dag.dot", write_dependencies);
  write("step.dot", write_step_graph);
  write_text(directory / "data.rec", "");
  write_text(directory / "config.yaml", starvz_panels(trace));
}

}  // namespace tacet
