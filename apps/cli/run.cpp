#include "cli/commands.hpp"
#include "io/case/text.hpp"
#include "io/messages.hpp"
#include "simulation/results.hpp"
#include "simulation/simulation.hpp"

namespace tacet {
namespace {

std::string resume_command(const Invocation& invocation, const Settings& settings) {
  std::string command = ranks::launcher();
  for (int i = 0; i < count(invocation.words); ++i) {
    const std::string& word = invocation.words[i];
    if (word == "--restart") {
      ++i;
    } else if (!word.starts_with("--restart=")) {
      command += shell_word(word) + ' ';
    }
  }
  return command + "--restart " + shell_word(Results::checkpoint_path(settings).string());
}

void show_outcome(const Summary& s, const Settings& settings) {
  show(fmt::format("t = {:g} after {} {} and {} reruns, on {} cells\n", s.time, s.steps,
                   settings.time.local ? "rounds" : "steps", s.reruns, s.cells));
  show(fmt::format("{:.4g} ms per {}, {:.3g} ns per point, {} at the peak\n",
                   1e3 * s.seconds_per_step, settings.time.local ? "round" : "step", s.ns_per_point,
                   in_bytes(static_cast<double>(s.peak_rss_bytes))));
  if (!s.disturbance.empty()) show(fmt::format("disturbed by {}\n", s.disturbance));
  if (s.on_devices.devices > 0) {
    show(fmt::format("{:.0f}% of the tasks ran on devices, and {} moved\n",
                     100 * s.share_on_devices(), in_bytes(static_cast<double>(s.bytes_moved()))));
  }
  if (s.mesh_changes > 0 || s.troubled_cells_max > 0) {
    show(fmt::format("{} mesh changes, up to {} troubled cells\n", s.mesh_changes,
                     s.troubled_cells_max));
  }
  if (settings.time.local)
    show(fmt::format("{:.4g} cell updates; cells in each class at the end: {}\n",
                     static_cast<double>(s.cell_updates), fmt::join(s.cells_per_class, ", ")));
  if (s.steps_redone > 0)
    show(fmt::format("{} steps or windows were redone shorter\n", s.steps_redone));
  for (const Figure& figure : s.figures)
    show(fmt::format("{} {:.3e}\n",
                     figure.group.empty() ? replace_all(figure.name, "_", " ") : figure.name,
                     figure.value));
  for (int i = 0; i < count(s.errors); ++i) {
    show(fmt::format("error of {:<11} L1 {:.3e}  L2 {:.3e}  max {:.3e}\n",
                     settings.physics->names().primitive[settings.problem.exact_variables[i]],
                     s.errors[i].l1, s.errors[i].l2, s.errors[i].linf));
  }
  if (std::ranges::any_of(s.errors, [](const Norms& error) { return std::isnan(error.l1); }))
    tell("warning: a formula of [exact] gives NaN somewhere at this time, and so does its error.");
  const Path& directory = settings.output.directory;
  show(fmt::format("checksum {}\nsummary  {}\n", checksum_text(s.checksum),
                   (directory / "summary.json").string()));
  if (!settings.output.snapshots) return;
  show(fmt::format("picture  {}\nVTK      {} (open it in ParaView)\n",
                   (directory / "solution.png").string(), (directory / "solution.pvd").string()));
}

void show_trace(const Summary& summary, const Settings& settings) {
  const GraphAnalysis& graph = *summary.analysis;
  const Path directory = settings.output.directory / "trace";
  const auto path = [&](const char* name) { return shell_word((directory / name).string()); };
  show(fmt::format("\ntraced {} tasks in {}{}\n", graph.tasks,
                   counted(graph.steps, settings.time.local ? "round" : "step"),
                   graph.capped ? ", up to trace.most_tasks" : ""));
  show(fmt::format("work {:.4g} ms, critical path {:.4g} ms{}\n", 1e3 * graph.work,
                   1e3 * graph.critical_path,
                   graph.submission_rate > 0
                       ? fmt::format(", {:.0f} tasks submitted per second", graph.submission_rate)
                       : ""));
  if (!graph.speedups.empty()) {
    show(
        fmt::format("predicted speed-up at this task size: {:.1f} on 24 workers, {:.1f} on "
                    "64, {:.1f} on 1000\n",
                    graph.speedups.at(24), graph.speedups.at(64), graph.speedups.at(1000)));
  }
  // StarVZ would take its sorted copy of an earlier trace for this one.
  std::error_code ignored;
  const bool stale = std::filesystem::exists(directory / "paje.sorted.trace.gz", ignored);
  show(fmt::format("  vite {}\n  {}starvz -t -k {}\n  dot -Tsvg -O {}\n", path("paje.trace"),
                   stale ? "rm " + path("paje.sorted.trace.gz") + " && " : "",
                   shell_word(directory.string()), path("step.dot")));
}

/// A checkpoint may be someone else's, so its library loads only if the user names one again.
void drop_stored_library(CaseFile& file, const Catalogue& catalogue) {
  const Entry* library = file.find("run.scheduler_library");
  if (library == nullptr || !file.is_in_text(*library)) return;
  const Entry* policy = file.find("run.scheduler");
  if (catalogue.library_variable.empty() && policy != nullptr && file.is_in_text(*policy)) {
    tell(fmt::format(
        "note: a restart loads no code that a checkpoint names, so it takes the default scheduler "
        "in place of {}. To keep that one, add {}.",
        policy->value, shell_word("--run.scheduler_library=" + library->value)));
    file.set("run.scheduler", "");
  }
  file.set("run.scheduler_library", "");
  for (const Entry& parameter : file.section("policy")) {
    if (catalogue.library_variable.empty() && file.is_in_text(parameter))
      file.set(parameter.key, "");
  }
}

/// The results continue where the checkpoint now is, which may be a copy, or another working
/// folder.
CaseFile case_of(const Checkpoint& checkpoint, const Invocation& invocation) {
  CaseFile file = checkpoint.stored_case();
  const Path folder = Path(*invocation.option("restart")).parent_path();
  file.set("output.directory", folder.empty() ? "." : folder.string());
  file = invocation.with_overrides(std::move(file));
  drop_stored_library(file, invocation.catalogue);
  return file;
}

int run_case(const Invocation& invocation) {
  std::optional<Checkpoint> checkpoint;
  if (const auto path = invocation.option("restart")) checkpoint.emplace(*path);
  const CaseFile file = checkpoint && invocation.case_name.empty()
                            ? case_of(*checkpoint, invocation)
                            : invocation.load();
  const Settings settings = read_settings(file, invocation.catalogue);
  const Summary summary = simulate(settings, {.restart = checkpoint ? &*checkpoint : nullptr});

  if (summary.ending == Ending::done) {
    show_outcome(summary, settings);
  } else {
    tell("tacet: " + summary.message);
    show(fmt::format("summary  {}\n", (settings.output.directory / "summary.json").string()));
  }
  if (summary.analysis) show_trace(summary, settings);
  if (summary.resumable) tell("To resume:\n  " + resume_command(invocation, settings));
  return summary.ending == Ending::done || summary.ending == Ending::wall_time ? 0 : 1;
}

}  // namespace

Command run_command() {
  return {
      .name = "run",
      .arguments = "CASE [options]",
      .summary = "solve a case",
      .details =
          "Solves a case, and writes summary.json, pictures and VTK files to its output folder.\n"
          "Ctrl-C finishes the step and writes a checkpoint.",
      .takes_overrides = true,
      .options = {{"restart", "FILE",
                   "continue from a checkpoint; without CASE, with the case stored in it"}},
      .run = run_case};
}

}  // namespace tacet
