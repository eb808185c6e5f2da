#include "cli/commands.hpp"
#include "comparison/compare.hpp"
#include "engines/engine.hpp"
#include "io/case/text.hpp"
#include "io/trace/trace_files.hpp"
#include "runtime/runtime.hpp"
#include "simulation/setup.hpp"
#include "simulation/simulation.hpp"

namespace tacet {
namespace {

std::vector<std::string> engines_to_replay(const Invocation& invocation) {
  std::string list = "starpu,starpu-fused,fused";
  for (const auto& [key, value] : invocation.overrides) list = key == "run.engine" ? value : list;
  list = invocation.option("engines").value_or(list);
  if (list != "all") return items_of("engines", list);
  std::vector<std::string> all;
  for (const EngineEntry& engine : all_engines()) all.emplace_back(engine.name);
  return all;
}

/// Records with the clusters that the machine would have.
Summary record(const Settings& given, const Machine& machine, int recorders, std::int64_t steps) {
  Settings settings = traced(given);
  settings.time.steps = std::min(settings.time.steps, steps);
  settings.run.workers = recorders;
  Summary summary =
      simulate(settings, {.writes_results = false, .finds_errors = false, .tasks_for = machine});
  if (summary.ending == Ending::failed) throw RunError(summary.message);
  if (!summary.analysis) {
    throw InputError(fmt::format(
        "{}: the run takes no step that is traced. Check time.end, time.steps and trace.steps.",
        settings.name));
  }
  if (given.run.trace.on) {
    write_trace(*summary.trace, *summary.analysis,
                settings.output.directory / "trace" / settings.run.engine);
  }
  return summary;
}

Json prediction_from(const Summary& summary, const std::string& engine, const Machine& machine) {
  const auto steps = static_cast<double>(summary.analysis->steps);
  return {{"engine", engine},
          {"cells_per_task", summary.cells_per_task},
          {"steps", summary.analysis->steps},
          {"recorded_seconds_per_step", summary.analysis->elapsed / steps},
          {"predicted_seconds_per_step", replay(*summary.trace, machine) / steps}};
}

int replay_case(const Invocation& invocation) {
  if (ranks::size() > 1) {
    throw InputError(
        "command line: `tacet replay` records in one process. Leave out the launcher, and give "
        "--ranks.");
  }
  CaseFile file = invocation.load();
  std::vector<Settings> contenders;
  for (const std::string& engine : engines_to_replay(invocation)) {
    file.set("run.engine", engine, "--engines");
    contenders.push_back(read_settings(file, invocation.catalogue));
  }
  const Machine usual;
  const Machine machine{static_cast<int>(invocation.number("ranks", 1, 1, 1e4, true)),
                        std::max(1, contenders[0].run.workers),
                        invocation.number("latency", usual.latency, 0, 1),
                        invocation.number("bandwidth", usual.bandwidth, 1e3, 1e15)};
  // Tasks take longer once cores share the memory and the data, so it is best to record that.
  const int at_hand = Placement({.starpu_limit = Runtime::most_workers()}).workers();
  const auto recorders = static_cast<int>(invocation.number(
      "recorders", std::min(machine.ranks * machine.workers, at_hand), 1, at_hand, true));
  const Path directory = contenders[0].output.directory;
  prepare_directory(directory, 1e5);
  show(fmt::format(
      "A prediction, not a measurement, for {} with {} each, {:g} s of latency and {:g} bytes per "
      "second.\n{:<13} {:>14} {:>6} {:>16} {:>13}\n",
      counted(machine.ranks, "rank"), counted(machine.workers, "worker"), machine.latency,
      machine.bandwidth, "engine", "cells per task", contenders[0].time.local ? "rounds" : "steps",
      fmt::format("ms here on {}", recorders), "predicted ms"));
  Json json{{"case", file.name()},        {"command", invocation.command_line()},
            {"ranks", machine.ranks},     {"workers_per_rank", machine.workers},
            {"latency", machine.latency}, {"bandwidth", machine.bandwidth},
            {"recorders", recorders}};
  const LoadMeter load;
  record_alike(count(contenders), [&](int i, std::int64_t steps) {
    Summary summary = record(contenders[i], machine, recorders, steps);
    json["runs"][i] = prediction_from(summary, contenders[i].run.engine, machine);
    return summary;
  });
  Conditions conditions = Conditions::during(load);
  conditions.command = invocation.command_line();
  json["conditions"] = conditions.json();
  if (!conditions.warning().empty()) tell("warning: " + conditions.warning());
  for (const Json& run : json["runs"]) {
    show(fmt::format("{:<13} {:>14} {:>6} {:>16.4g} {:>13.4g}\n", run["engine"].get<std::string>(),
                     run["cells_per_task"].get<int>(), run["steps"].get<int>(),
                     1e3 * run["recorded_seconds_per_step"].get<double>(),
                     1e3 * run["predicted_seconds_per_step"].get<double>()));
  }
  write_text(directory / "replay.json", text_of(json));
  show(fmt::format("figures  {}\n", (directory / "replay.json").string()));
  return 0;
}

}  // namespace

Command replay_command() {
  return {
      .name = "replay",
      .arguments = "CASE [options]",
      .summary = "predict the time per step on a larger machine",
      .details =
          "Records up to 200 steps in one process, with the tasks that the larger machine would\n"
          "have, and replays them for it. --workers gives its workers per rank (1).",
      .takes_overrides = true,
      .options = {{"engines", "A,B|all", "the engines (starpu,starpu-fused,fused)"},
                  {"ranks", "N", "the machine's ranks (1)"},
                  {"latency", "SECONDS", "of a message between them (2e-6)"},
                  {"bandwidth", "BYTES", "that can leave a rank per second (1e10)"},
                  {"recorders", "N",
                   "the workers that record (as many of its own as there are here)"}},
      .run = replay_case};
}

}  // namespace tacet
