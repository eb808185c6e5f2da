#include "cli/predictions.hpp"
#include "cli/shipped_cases.hpp"
#include "io/trace/records.hpp"
#include "runtime/runtime.hpp"
#include "simulation/setup.hpp"
#include "simulation/simulation.hpp"

namespace tacet {
namespace {

/// Records with the clusters that the machine would have.
Summary record(const Settings& given, const Machine& machine, int recorders, std::int64_t steps,
               Experience& experience) {
  Settings settings = traced(given);
  settings.time.steps = std::min(settings.time.steps, steps);
  settings.run.workers = recorders;
  Summary summary = simulate(settings, {.writes_results = false,
                                        .finds_errors = false,
                                        .tasks_for = machine,
                                        .experience = &experience});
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

void replay_case(const Invocation& invocation) {
  CaseFile file = invocation.load();
  std::vector<std::string> engines = engines_of(invocation);
  if (invocation.option("engines") == "all") {
    engines.clear();
    for (const EngineEntry& engine : all_engines()) engines.emplace_back(engine.name);
  }
  if (engines.empty()) engines = {"starpu", "starpu-fused", "fused"};
  std::vector<Settings> contenders;
  for (const std::string& engine : engines) {
    file.set("run.engine", engine, "--engines");
    contenders.push_back(read_settings(file, invocation.catalogue));
  }
  if (contenders[0].run.devices.number > 0)
    contenders[0]
        .find("run.devices")
        ->fail(
            "a replay knows only workers on the CPU. Give 0, or time the devices with `tacet "
            "compare`.");
  Predictions predictions(invocation, file, std::max(1, contenders[0].run.workers));
  for (const Settings& settings : contenders) predictions.admit(settings.run.engine);
  const Machine& machine = predictions.machine();
  // Tasks take longer once cores share the memory and the data, so it is best to record that.
  const int at_hand = Placement({.starpu_limit = Runtime::most_workers()}).workers();
  const auto recorders = static_cast<int>(invocation.number(
      "recorders", std::min(machine.ranks * machine.workers, at_hand), 1, at_hand, true));
  const Path directory = contenders[0].output.directory;
  prepare_directory(directory, 1e5);

  const LoadMeter load;
  Experience experience;
  std::vector<Summary> records(contenders.size());
  record_alike(count(contenders), [&](int i, std::int64_t steps) {
    return records[i] = record(contenders[i], machine, recorders, steps, experience);
  });
  Conditions conditions = Conditions::during(load);
  conditions.command = invocation.command_line();
  if (!conditions.warning().empty()) tell("warning: " + conditions.warning());
  for (const Summary& summary : records) predictions.add(*summary.trace, summary.cells_per_task);
  predictions.report(file.name(), recorders, contenders[0].time.local, directory, conditions);
}

void replay_saved(const Invocation& invocation, const Path& folder) {
  const CaseFile file = invocation.with_overrides({"", "", ""});
  for (const Entry& entry : file.entries()) {
    if (!entry.key.starts_with("run.scheduler") && entry.key != "run.workers" &&
        entry.key != "output.directory" && entry.section() != "policy" &&
        entry.section() != "priority")
      entry.fail("a saved trace cannot follow this key. Replay its case instead.");
  }
  if (invocation.option("engines") || invocation.option("recorders"))
    throw InputError(
        "command line: a saved trace has its engine and its recorders. Replay its case instead.");
  const Trace trace = load_trace(folder);
  if (std::ranges::count(all_engines(), trace.engine, &EngineEntry::name) == 0)
    throw InputError(fmt::format("{}: there is no engine {}. Record the run again.",
                                 folder.string(), in_quotes(trace.engine)));
  if (!engine_named(trace.engine).uses_starpu &&
      (invocation.option("schedulers") || file.find("run.scheduler") != nullptr)) {
    throw InputError(
        fmt::format("{}: the traversal {} has no scheduler. Record starpu or starpu-fused.",
                    folder.string(), trace.engine));
  }
  Reader reader(file, invocation.catalogue.keys);
  Predictions predictions(invocation, file,
                          reader.is("run.workers", "auto")
                              ? trace.workers
                              : static_cast<int>(reader.integer("run.workers", 1, 2048)));
  const Path directory =
      reader.has("output.directory") ? Path(reader.entry("output.directory").value) : folder;
  prepare_directory(directory, 1e5);
  predictions.add(trace, std::ranges::max(trace.tasks, {}, &TaskEvent::cells).cells);
  predictions.report(folder.string(), trace.workers,
                     std::ranges::max(trace.tasks, {}, &TaskEvent::step_class).step_class > 0,
                     directory, std::nullopt);
}

/// A user may name it, a file in it, or the output folder round it. A bare name is a shipped case
/// first, even if its output has that name too.
std::optional<Path> folder_of_trace(const Path& given) {
  if (given.empty() || find_shipped_case(given.string()) != nullptr) return std::nullopt;
  if (given.extension() == ".rec" || given.extension() == ".trace")
    return Path(".") / given.parent_path();
  for (const Path& folder : {given, given / "trace"}) {
    if (is_there(folder / "tasks.rec")) return folder;
  }
  return std::nullopt;
}

int replay_case_or_trace(const Invocation& invocation) {
  if (ranks::size() > 1) {
    throw InputError(
        "command line: `tacet replay` records in one process. Leave out the launcher, and give "
        "--ranks.");
  }
  const std::optional<Path> folder = folder_of_trace(invocation.case_name);
  folder ? replay_saved(invocation, *folder) : replay_case(invocation);
  return 0;
}

}  // namespace

Command replay_command() {
  return {
      .name = "replay",
      .arguments = "CASE|TRACE [options]",
      .summary = "predict the time per step on a larger machine, under any scheduler",
      .details =
          "Takes the folder of a saved trace, or records up to 200 steps of a case with the tasks\n"
          "that the larger machine would have. Then runs each scheduler on simulated workers.\n"
          "--workers gives those of a rank (1 for a case, and the recorded ones for a trace).",
      .takes_overrides = true,
      .options = {{"engines", "A,B|all", "the engines (starpu,starpu-fused,fused)"},
                  {"schedulers", "A,B|all", "the schedulers of the StarPU engines (the case's)"},
                  {"ranks", "N", "the machine's ranks (1)"},
                  {"latency", "SECONDS", "of a message between them (2e-6)"},
                  {"bandwidth", "BYTES", "that can leave a rank per second (1e10)"},
                  {"recorders", "N",
                   "the workers that record (as many of its own as there are here)"}},
      .run = replay_case_or_trace};
}

}  // namespace tacet
