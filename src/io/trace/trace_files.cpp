#include "io/trace/trace_files.hpp"

#include "io/trace/records.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

std::string own_job(int task) { return TraceNames::job(task, ranks::rank()); }

/// The first rank's text gets the head, and the last one's the brace.
std::string graph_part(const std::string& head, const std::string& own) {
  return (ranks::is_root() ? head : "") + own + (ranks::rank() + 1 == ranks::size() ? "}\n" : "");
}

/// StarVZ reads each line up to its end as a name, so edges have no attributes and no semicolon.
std::string dependency_graph(const Trace& trace, const TraceNames& names) {
  std::string text;
  for (const Dependency& edge : trace.dependencies)
    text += fmt::format("\"task_{}\"->\"task_{}\"\n", own_job(edge.before), own_job(edge.after));
  for (const Dependency& edge : trace.deliveries) {
    const MessageEvent& message = trace.messages[edge.before];
    const std::string node = fmt::format("\"mpi_{}_{}\"", message.tag, names.message(edge.before));
    if (message.producer >= 0)
      text +=
          fmt::format("\"task_{}\"->{}\n", TraceNames::job(message.producer, message.from), node);
    text += fmt::format("{}->\"task_{}\"\n", node, own_job(edge.after));
  }
  return graph_part("digraph G {\n", text);
}

/// For people: the first step that is there in full, without the edges that follow from two others
/// within a cluster.
std::string step_graph(const Trace& trace) {
  const std::int64_t step = trace.steps[trace.steps.size() > 1 ? 1 : 0].step;
  std::map<int, std::vector<int>> earlier;
  const auto in_step = [&](int task) { return trace.tasks[task].step == step; };
  for (const Dependency& edge : trace.dependencies) {
    if (in_step(edge.before) && in_step(edge.after)) earlier[edge.after].push_back(edge.before);
  }
  std::string text;
  for (int i = 0; i < count(trace.tasks); ++i) {
    if (!in_step(i)) continue;
    const TaskEvent& task = trace.tasks[i];
    const std::string rank = ranks::size() > 1 ? fmt::format("rank {}, ", task.rank) : "";
    text += fmt::format("  t{} [label=\"{}\\n{}cluster {}\", fillcolor=\"{}90\"]\n", own_job(i),
                        task.name.data(), rank, task.cluster, task_colour_code(task.name.data()));
    int latest_own = -1;
    for (const int before : earlier[i]) {
      if (trace.tasks[before].cluster == task.cluster) {
        latest_own = std::max(latest_own, before);
      } else {
        text += fmt::format("  t{} -> t{} [color=gray55]\n", own_job(before), own_job(i));
      }
    }
    if (latest_own >= 0)
      text += fmt::format("  t{} -> t{} [weight=20]\n", own_job(latest_own), own_job(i));
  }
  for (const Dependency& edge : trace.deliveries) {
    const MessageEvent& message = trace.messages[edge.before];
    if (message.producer < 0 || message.step != step || !in_step(edge.after)) continue;
    text += fmt::format("  t{} -> t{} [color=red, style=dashed]\n",
                        TraceNames::job(message.producer, message.from), own_job(edge.after));
  }
  return graph_part(
      fmt::format("digraph step {{\n  label=\"step {}\"; labelloc=t; fontname=sans; ranksep=0.6\n"
                  "  node [shape=box, style=\"filled,rounded\", fontname=sans, fontsize=11]\n",
                  step),
      text);
}

/// StarVZ's panels for messages fail on a trace that has none. In its usual type, the names of the
/// tasks do not fit in the legend.
std::string starvz_panels(bool has_messages, bool has_transfers, double seconds) {
  std::string text =
      "default:\n  base_size: 12\n  st:\n    active: TRUE\n    legend: TRUE\n    makespan: TRUE\n  "
      "  idleness: "
      "TRUE\n";
  for (const char* panel : {"ready", "submitted", "gflops"})
    text += fmt::format("  {}:\n    active: TRUE\n", panel);
  if (has_messages) text += "  mpiconcurrent:\n    active: TRUE\n";
  if (has_transfers) {
    text += fmt::format(
        "  starpu:\n    active: TRUE\n    legend: TRUE\n  gpubandwidth:\n    active: TRUE\n    "
        "total: FALSE\n    step: {:.6f}\n",
        1e3 * seconds / 200);
  }
  return text;
}

}  // namespace

std::array<int, 3> task_colour(std::string_view name) {
  static const std::map<std::string_view, std::array<int, 3>> colours{
      {"predict", {51, 119, 187}},       {"extrapolate", {119, 204, 238}},
      {"predictor", {34, 68, 136}},      {"solveRiemann", {238, 119, 51}},
      {"integrateFace", {221, 187, 51}}, {"update", {68, 170, 102}},
      {"corrector", {17, 119, 68}},      {"correctAndPredict", {119, 102, 187}},
      {"finiteVolumes", {204, 51, 68}},  {"limitAndPredict", {221, 102, 153}}};
  const auto found = colours.find(name);
  return found != colours.end() ? found->second : std::array{136, 136, 136};
}

std::string task_colour_code(std::string_view name) {
  return fmt::format("#{:02x}", fmt::join(task_colour(name), ""));
}

TraceNames::TraceNames(const Trace& trace)
    : messages_(ranks::prefix_sum(count(trace.messages))),
      origin_(std::numeric_limits<double>::infinity()) {
  for (const TaskEvent& task : trace.tasks) origin_ = std::min(origin_, task.submitted);
  for (const MessageEvent& message : trace.messages)
    origin_ = std::min({origin_, message.sent, message.received});
  for (const TransferEvent& transfer : trace.transfers) origin_ = std::min(origin_, transfer.start);
  origin_ = ranks::min(origin_);
}

std::string TraceNames::job(int task, int rank) { return fmt::format("{}_{}", rank, task + 1); }

std::int64_t TraceNames::ticks(double time) const {
  return 1000 + std::llround(1e9 * (time - origin_));
}

std::string TraceNames::stamp(std::int64_t ticks) {
  return fmt::format("{}.{:06}", ticks / 1'000'000, ticks % 1'000'000);
}

void write_trace(const Trace& trace, const GraphAnalysis& analysis, const Path& directory) {
  const TraceNames names(trace);
  ranks::on_root([&] {
    prepare_directory(directory, 0);
    write_text(directory / "data.rec", "");
    write_text(directory / "config.yaml",
               starvz_panels(names.has_messages(), !trace.transfers.empty(), analysis.elapsed));
  });
  SharedDraft paje(directory / "paje.trace");
  write_paje(trace, analysis, names, paje);
  paje.commit(Draft::quickly);
  const auto write = [&](const char* name, const std::string& own) {
    SharedDraft file(directory / name);
    file.append(own);
    file.commit(Draft::quickly);
  };
  write("tasks.rec", task_records(trace, names));
  write("program.rec", ranks::is_root() ? program_records(trace, names) : "");
  write("dag.dot", dependency_graph(trace, names));
  write("step.dot", step_graph(trace));
}

}  // namespace tacet
