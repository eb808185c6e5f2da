#include "simulation/simulation.hpp"

#include "adaptation/remesh.hpp"
#include "parallel/memory.hpp"
#include "parallel/variables.hpp"
#include "runtime/runtime.hpp"
#include "simulation/signals.hpp"
#include "simulation/time_loop.hpp"

namespace tacet {
namespace {

void announce(const Settings& settings, const Setup& setup, const Scheme& scheme,
              const History& history) {
  const bool starpu = engine_named(settings.run.engine).uses_starpu;
  const Scheduling& scheduling = settings.run.scheduling;
  const std::string library = scheduling.library.empty() ? "" : " from " + scheduling.library;
  tell(fmt::format("{}: {} in {}D, {} of degree {}, {} cells, engine {}{}", settings.name,
                   settings.physics->names().name, scheme.tree().dimension(),
                   settings.find("scheme.method")->value, settings.scheme.ader.degree,
                   ranks::sum(scheme.tally().cells), settings.run.engine,
                   starpu ? " under " + scheduling.policy + library : ""));
  if (const auto named = variable("STARPU_SCHED");
      starpu && named && named != "help" && plain_name(*named) != plain_name(scheduling.policy))
    tell("note: STARPU_SCHED is not used, as the case or the checkpoint has run.scheduler.");
  for (const std::string& line : setup.placement().description()) tell(line);
  for (const int number : setup.devices().numbers(0))
    tell("device: " + opencl::devices()[number].described());
  if (const std::string words = settings.run.disturbance.described(setup.devices().size() > 0);
      !words.empty())
    tell("note: this run is disturbed by " + words + '.');
  if (history.clock.time > settings.time.end || history.clock.steps > settings.time.steps)
    tell("warning: the checkpoint is already past time.end or time.steps, so no step is taken.");
}

void describe_state(const Setup& setup, const Scheme& scheme, const History& history,
                    Summary& summary) {
  std::array<std::int64_t, max_levels + 1> per_level{};
  for (const Cluster& cluster : scheme.mesh().clusters()) {
    for (const Cell& cell : cluster.cells) ++per_level[cell.level];
  }
  for (int level = 0; level <= scheme.tree().finest(); ++level)
    summary.cells += summary.cells_per_level.emplace_back(ranks::sum(per_level[level]));
  summary.time = history.clock.time;
  summary.steps = history.clock.steps;
  static_cast<Ledger&>(summary) = history;
  summary.ranks = ranks::size();
  summary.workers = ranks::sum(setup.placement().workers());
  summary.cells_per_class = scheme.mesh().cells_per_class();
  for (int k = 0; k < scheme.mesh().classes(); ++k) {
    summary.cells_per_task =
        std::max(summary.cells_per_task, ranks::max(scheme.mesh().cluster_size(k)));
  }
  summary.checksum = scheme.checksum();
  summary.persistent_bytes = ranks::sum(scheme.bytes());
  summary.peak_rss_bytes = ranks::max(peak_resident_bytes());
  summary.starpu_version = Runtime::version();
}

Summary solve_and_report(const Settings& settings, const RunRequest& request, const Setup& setup,
                         Scheme& scheme, History& history, std::optional<Results>& results,
                         double started) {
  Experience none;
  Experience& experience = request.experience != nullptr ? *request.experience : none;
  Warnings warnings(&experience.warnings);
  if (request.writes_results || request.workers) {  // the others do not report their times
    for (const std::string& warning : setup.placement().warnings()) warnings.add(warning);
  }
  if (const auto doubt =
          request.restart != nullptr ? request.restart->doubt_about(settings) : std::nullopt)
    warnings.add(*doubt);
  if (settings.run.disturbance.latency > 0 && ranks::size() == 1) {
    warnings.add(
        "disturb.latency has no effect on one rank. Start several with mpirun, or give `tacet "
        "replay` --ranks and --latency.");
  }
  warn_of_case(settings, setup.method(), scheme.mesh(), warnings);
  warn_of_idle_devices(settings, setup.devices(), request.writes_results, warnings);
  warn_of_obstacles(setup.devices(), scheme, request.writes_results, warnings);
  Summary summary = run_time_loop({settings, setup, scheme, history, results ? &*results : nullptr,
                                   warnings, experience.models, started});
  const bool ends_with_checkpoint =
      summary.ending == Ending::done && settings.output.checkpoint_every > 0;
  if (results && summary.ending == Ending::done)
    summary.ends_between_frames ? results->last_state() : results->snapshot();
  if (results && (summary.resumable || ends_with_checkpoint)) results->checkpoint();

  describe_state(setup, scheme, history, summary);
  if (summary.ending == Ending::done && request.finds_errors)
    summary.errors = error_norms(scheme, summary.time);
  if (summary.trace) summary.analysis = analyse(*summary.trace);
  if (summary.trace && !summary.analysis)
    warnings.add("the run took no step within trace.steps, so there is no trace.");
  warn_of_idle_priorities(settings, summary, request.writes_results, warnings);
  for (const auto& package : settings.packages) {
    if (summary.ending != Ending::failed) package->review(settings, scheme, warnings);
  }
  summary.warnings = warnings.all();
  if (results) results->finish(summary);
  return summary;
}

}  // namespace

Summary simulate(const Settings& settings, const RunRequest& request) {
  const double started = now();
  const bool continuing = request.restart != nullptr;
  std::optional<StopSignals> signals;
  if (request.writes_results) signals.emplace();
  const Setup setup(settings, request.workers, request.tasks_for,
                    request.experience != nullptr ? &request.experience->cell_times : nullptr,
                    request.restart);
  if (continuing) request.restart->require_fit(settings);
  const bool is_converted = continuing && request.restart->is_converted_for(settings);
  const auto claim = request.writes_results ? Results::prepare(settings) : nullptr;

  Scheme scheme = continuing ? setup.from_checkpoint(*request.restart) : setup.from_initial_data();
  scheme.touch();
  History history = continuing ? request.restart->history() : History{};
  if (is_converted) {  // what was agreed for the next steps no longer holds
    history.agreement = {};
    history.clock.guess = 0;
    history.next_review = 0;
  }
  std::optional<Results> results;
  if (request.writes_results) {
    announce(settings, setup, scheme, history);
    results.emplace(settings, setup.placement(), scheme, history, request.restart);
  }

  Summary summary;
  const auto work = [&] {
    summary = solve_and_report(settings, request, setup, scheme, history, results, started);
  };
  results ? Results::noting_failure(settings, work) : work();
  return summary;
}

}  // namespace tacet
