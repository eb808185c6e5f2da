#include "simulation/compare.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engines/engine.hpp"
#include "io/case/text.hpp"
#include "io/trace/trace_files.hpp"
#include "parallel/load.hpp"
#include "parallel/memory.hpp"
#include "runtime/runtime.hpp"
#include "simulation/progress_line.hpp"
#include "simulation/setup.hpp"
#include "simulation/simulation.hpp"
#include "support/error.hpp"

namespace tacet {
namespace {

std::vector<std::vector<std::string>> combinations(
    const std::vector<CompareRequest::Variation>& variations) {
  std::vector<std::vector<std::string>> all(1);
  for (const auto& variation : variations) {
    std::vector<std::vector<std::string>> longer;
    for (const auto& start : all) {
      for (const std::string& value : variation.values) longer.emplace_back(start).push_back(value);
    }
    all = std::move(longer);
  }
  return all;
}

class Contest {
 public:
  Contest(const CaseFile& file, const Catalogue& catalogue, const CompareRequest& request)
      : repeats_(request.repeats) {
    result_.name = file.name();
    for (const auto& variation : request.variations) result_.varied_keys.push_back(variation.key);
    for (const std::vector<std::string>& values : combinations(request.variations)) {
      CaseFile varied = file;
      for (int i = 0; i < count(values); ++i)
        varied.set(result_.varied_keys[i], values[i], "--vary");
      result_.heats.push_back({values, {}});
      enter_engines(varied, catalogue, request);
    }
    const Settings& first = entrants_.front().settings;
    result_.settings = first.resolved;
    std::erase_if(result_.settings,
                  [](const Entry& e) { return e.key == "run.engine" || e.key == "run.scheduler"; });
    ranks::on_root([&] { prepare_directory(first.output.directory, 1e6); });
  }

  Comparison run() {
    const Placement placement(workers_of(entrants_.front().settings));
    for (const std::string& warning : placement.warnings()) tell("warning: " + warning);
    tell(fmt::format("{}: {} contenders, {} repeats", result_.name, entrants_.size(), repeats_));
    for (const Entrant& entrant : entrants_) calibrate(entrant);
    const LoadMeter load;
    for (int repeat = 0; repeat < repeats_; ++repeat) {
      tell(fmt::format("repeat {} of {}", repeat + 1, repeats_));
      for (const Entrant& entrant : entrants_) time(entrant);
    }
    result_.conditions = {host_name(), Topology::get().processor(),
                          fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr))), "",
                          load.cores_of_others()};
    tell("tracing");
    for (const Entrant& entrant : entrants_) trace(entrant);
    compare_checksums(result_);
    return std::move(result_);
  }

 private:
  struct Entrant {
    Settings settings;
    int heat;
    int place;
  };

  Contender& contender_of(const Entrant& entrant) {
    return result_.heats[entrant.heat].contenders[entrant.place];
  }

  [[nodiscard]] WorkerRequest workers_of(const Settings& settings) const {
    return {settings.run.workers, limits_.starpu_limit, limits_.for_openmp};
  }

  void enter_engines(CaseFile file, const Catalogue& catalogue, const CompareRequest& request) {
    std::vector<std::string> engines = request.engines;
    file.set("run.engine", starpu_engine.name);
    const bool strict = read_settings(file, catalogue).time.rule == StepRule::strict &&
                        std::ranges::count(result_.varied_keys, "time.rule") == 0;
    for (const EngineEntry& engine : all_engines()) {
      if (request.engines.empty() && !(strict && engine.must_guess))
        engines.emplace_back(engine.name);
    }
    for (const std::string& engine : engines) {
      file.set("run.engine", engine, "--engines");
      for (int s = 0; s < std::max(1, count(request.schedulers)); ++s) {
        if (!request.schedulers.empty())
          file.set("run.scheduler", request.schedulers[s], "--schedulers");
        Settings settings = read_settings(file, catalogue);
        const bool starpu = engine_named(settings.run.engine).uses_starpu;
        if (starpu || s == 0) enter(std::move(settings), starpu);
      }
    }
  }

  void enter(Settings settings, bool starpu) {
    if (settings.time.end == 0 || settings.time.steps == 0) {
      settings.find(settings.time.end == 0 ? "time.end" : "time.steps")
          ->fail("there is no step to time. Give more than 0.");
    }
    if (starpu) limits_.starpu_limit = Runtime::most_workers();
    limits_.for_openmp |= !starpu;
    std::vector<Contender>& contenders = result_.heats.back().contenders;
    contenders.push_back(
        {settings.run.engine, starpu ? settings.run.scheduling.policy : "", {}, {}});
    entrants_.push_back({std::move(settings), count(result_.heats) - 1, count(contenders) - 1});
  }

  [[nodiscard]] Summary solve(const Settings& settings, bool finds_errors) const {
    reset_peak_resident_bytes();
    Summary summary = simulate(
        settings,
        {.writes_results = false, .finds_errors = finds_errors, .workers = workers_of(settings)});
    if (summary.ending == Ending::failed) throw RunError(summary.message, Error::on_all_ranks);
    return summary;
  }

  /// The performance models settle within some tasks of a kind, and last until the process ends.
  void calibrate(const Entrant& entrant) {
    if (contender_of(entrant).scheduler.empty()) return;
    Settings settings = entrant.settings;
    settings.run.trace.on = false;
    settings.time.steps = std::min<std::int64_t>(settings.time.steps, 10);
    static_cast<void>(solve(settings, false));
  }

  void time(const Entrant& entrant) {
    Contender& contender = contender_of(entrant);
    const bool first = contender.seconds_per_step.empty();
    Settings settings = entrant.settings;
    settings.run.trace.on = false;
    Summary summary = solve(settings, first);
    contender.seconds_per_step.push_back(summary.seconds_per_step);
    if (first) {
      contender.summary = std::move(summary);
    } else if (summary.checksum != contender.summary.checksum) {
      contender.same_bits = false;
    }
  }

  void trace(const Entrant& entrant) {
    constexpr std::int64_t usual_steps = 200;
    Contender& contender = contender_of(entrant);
    Settings settings = entrant.settings;
    TraceOptions& options = settings.run.trace;
    const bool keeps_files = std::exchange(options.on, true);
    const bool has_range = settings.find("trace.steps") != nullptr;
    settings.time.steps =
        std::min(settings.time.steps, has_range ? options.last_step + 1 : usual_steps);
    const Summary summary = solve(settings, false);
    contender.summary.analysis = summary.analysis;
    if (!summary.analysis) return;
    // The page should stay within some megabytes.
    contender.excerpt =
        excerpt_of(*summary.trace, std::clamp(40'000 / count(entrants_), 400, 4000));
    if (!keeps_files) return;
    const std::string heat = result_.heats.size() > 1 ? fmt::format("{}-", entrant.heat + 1) : "";
    write_trace(
        *summary.trace, *summary.analysis,
        settings.output.directory / "trace" / (heat + replace_all(contender.label(), " / ", "-")));
  }

  int repeats_;
  WorkerRequest limits_{.for_openmp = false};  ///< Of all engines, so that all get the same count.
  std::vector<Entrant> entrants_;
  Comparison result_;
};

}  // namespace

Comparison compare(const CaseFile& file, const Catalogue& catalogue,
                   const CompareRequest& request) {
  return Contest(file, catalogue, request).run();
}

void compare_checksums(Comparison& comparison) {
  std::map<std::vector<std::string>, std::uint64_t> expected;
  for (Heat& heat : comparison.heats) {
    std::vector<std::string> problem;  // [run] and [priority] must not change the solution
    for (int i = 0; i < count(heat.values); ++i) {
      const std::string& key = comparison.varied_keys[i];
      if (!key.starts_with("run.") && !key.starts_with("priority."))
        problem.push_back(heat.values[i]);
    }
    for (Contender& contender : heat.contenders) {
      const std::uint64_t checksum = contender.summary.checksum;
      if (expected.try_emplace(problem, checksum).first->second != checksum)
        contender.same_bits = false;
    }
  }
}

}  // namespace tacet
