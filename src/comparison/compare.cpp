#include "comparison/compare.hpp"

#include <random>

#include "engines/engine.hpp"
#include "io/case/text.hpp"
#include "io/trace/trace_files.hpp"
#include "parallel/memory.hpp"
#include "runtime/runtime.hpp"
#include "simulation/setup.hpp"
#include "simulation/simulation.hpp"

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
      : catalogue_(catalogue), request_(request) {
    result_.name = file.name();
    for (const auto& variation : request.variations) result_.varied_keys.push_back(variation.key);
    for (const std::vector<std::string>& values : combinations(request.variations)) {
      CaseFile varied = file;
      for (int i = 0; i < count(values); ++i)
        varied.set(result_.varied_keys[i], values[i], "--vary");
      result_.heats.push_back({values, {}});
      enter_engines(varied, request);
    }
    if (!request.schedulers.empty() && limits_.starpu_limit == 0)
      tell("warning: --schedulers has no effect. Add starpu or starpu-fused to --engines.");
    const Settings first = settings_of(entrants_.front().file);
    result_.settings = first.resolved;
    std::erase_if(result_.settings,
                  [](const Entry& e) { return e.key == "run.engine" || e.key == "run.scheduler"; });
    ranks::on_root([&] { prepare_directory(first.output.directory, 1e6); });
  }

  Comparison run() {
    const std::string of_all = request_.repeats > 0 ? fmt::format(" of {}", request_.repeats) : "";
    tell(fmt::format("{}: {}", result_.name, counted(count(entrants_), "contender")));
    const double start = now();
    for (const Entrant& entrant : entrants_) warm_up(entrant);
    const LoadMeter load;
    std::mt19937 random(ranks::max(std::random_device()()));
    std::vector<const Entrant*> order;
    for (const Entrant& entrant : entrants_) order.push_back(&entrant);
    while (result_.ended_by.empty()) {
      tell(fmt::format("repeat {}{}", result_.turns() + 1, of_all));
      std::ranges::shuffle(order, random);
      for (int place = 0; place < count(order); ++place) time(*order[place], place + 1);
      compare_checksums(result_);
      result_.conditions = Conditions::during(load);
      result_.ended_by = reason_to_end(ranks::max(now() - start));
      if (request_.after_each_turn) request_.after_each_turn(result_);
    }
    if (!request_.traces) return std::move(result_);
    tell("tracing");
    const Entrant* first = entrants_.data();
    for (const Heat& heat : result_.heats) {
      record_alike(count(heat.contenders),
                   [&](int i, std::int64_t steps) { return trace(first[i], steps); });
      first += heat.contenders.size();
    }
    return std::move(result_);
  }

 private:
  struct Entrant {
    CaseFile file;
    int heat;
    int place;
  };

  /// A few turns may agree by chance, so the precision counts only after some.
  [[nodiscard]] const char* reason_to_end(double seconds) const {
    constexpr int least_turns = 8;
    if (request_.repeats > 0) return result_.turns() == request_.repeats ? "repeats" : "";
    if (ranks::any(result_.turns() >= least_turns && result_.is_precise(request_.precision)))
      return "precision";
    return result_.turns() >= 2 && seconds > request_.seconds ? "time" : "";
  }

  /// Each run reads its case anew, so that the formulas and data of others do not count as its
  /// memory. The latest case stays until then, or a large grid would be loaded each time.
  Settings settings_of(const CaseFile& file) {
    latest_ = read_settings(file, catalogue_);
    return *latest_;
  }

  Contender& contender_of(const Entrant& entrant) {
    return result_.heats[entrant.heat].contenders[entrant.place];
  }

  [[nodiscard]] WorkerRequest workers_of(const Settings& settings) const {
    const int devices = limits_.starpu_limit > 0 ? settings.run.devices.number : 0;
    return {settings.run.workers, limits_.starpu_limit, limits_.for_openmp, devices};
  }

  void enter_engines(CaseFile file, const CompareRequest& request) {
    std::vector<std::string> engines = request.engines;
    file.set("run.engine", starpu_engine.name);
    const bool strict = settings_of(file).time.rule == StepRule::strict &&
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
        const Settings settings = settings_of(file);
        const bool starpu = engine_named(settings.run.engine).uses_starpu;
        if (starpu || s == 0) enter(file, settings, starpu);
      }
    }
  }

  void enter(const CaseFile& file, const Settings& settings, bool starpu) {
    if (settings.time.end == 0 || settings.time.steps == 0) {
      settings.find(settings.time.end == 0 ? "time.end" : "time.steps")
          ->fail("there is no step to time. Give more than 0.");
    }
    if (starpu) limits_.starpu_limit = Runtime::most_workers();
    limits_.for_openmp |= !starpu;
    std::vector<Contender>& contenders = result_.heats.back().contenders;
    Contender entered{settings.run.engine, starpu ? settings.run.scheduling.policy : "", {}, {}};
    while (std::ranges::count(contenders, entered.label(), &Contender::label) > 0) ++entered.copy;
    contenders.push_back(entered);
    result_.heats.back().in_rounds = settings.time.local;
    entrants_.push_back({file, count(result_.heats) - 1, count(contenders) - 1});
  }

  [[nodiscard]] Summary solve(const Settings& settings, bool finds_errors) {
    reset_peak_resident_bytes(most_workers_);
    Summary summary = simulate(settings, {.writes_results = false,
                                          .finds_errors = finds_errors,
                                          .workers = workers_of(settings),
                                          .experience = &experience_});
    most_workers_ = std::max(most_workers_, summary.workers / summary.ranks);
    if (summary.ending == Ending::failed) throw RunError(summary.message, Error::on_all_ranks);
    return summary;
  }

  /// Loads its code, and lets the performance models settle.
  void warm_up(const Entrant& entrant) {
    Settings settings = settings_of(entrant.file);
    settings.run.trace.on = false;
    settings.time.steps = std::min<std::int64_t>(settings.time.steps, 10);
    static_cast<void>(solve(settings, false));
  }

  void time(const Entrant& entrant, int place) {
    Contender& contender = contender_of(entrant);
    const bool first = contender.seconds_per_step.empty();
    Settings settings = settings_of(entrant.file);
    settings.run.trace.on = false;
    Summary summary = solve(settings, first);
    contender.seconds_per_step.push_back(summary.seconds_per_step);
    contender.places.push_back(place);
    if (first) {
      contender.summary = std::move(summary);
    } else if (summary.checksum != contender.summary.checksum) {
      contender.same_bits = false;
    }
  }

  Summary trace(const Entrant& entrant, std::int64_t most_steps) {
    Contender& contender = contender_of(entrant);
    const Settings given = settings_of(entrant.file);
    Settings settings = traced(given);
    settings.time.steps = std::min(settings.time.steps, most_steps);
    Summary summary = solve(settings, false);
    std::vector<std::string>& warnings = contender.summary.warnings;
    for (const std::string& warning : summary.warnings) {
      if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
    }
    contender.summary.analysis = summary.analysis;
    if (!summary.analysis) return summary;
    // The page should stay within some megabytes.
    contender.excerpt =
        excerpt_of(*summary.trace, std::clamp(40'000 / count(entrants_), 400, 4000));
    if (!given.run.trace.on) return summary;
    const std::string heat = result_.heats.size() > 1 ? fmt::format("{}-", entrant.heat + 1) : "";
    write_trace(
        *summary.trace, *summary.analysis,
        settings.output.directory / "trace" / (heat + replace_all(contender.label(), " / ", "-")));
    return summary;
  }

  const Catalogue& catalogue_;
  std::optional<Settings> latest_;
  const CompareRequest& request_;
  WorkerRequest limits_{.for_openmp = false};  ///< Of all engines, so that all get the same count.
  std::vector<Entrant> entrants_;
  int most_workers_ = 1;
  Experience experience_;
  Comparison result_;
};

}  // namespace

Comparison compare(const CaseFile& file, const Catalogue& catalogue,
                   const CompareRequest& request) {
  return Contest(file, catalogue, request).run();
}

void compare_checksums(Comparison& comparison) {
  constexpr std::array without_effect{"run.", "priority.", "policy.",
                                      "disturb."};  // on the solution
  std::map<std::vector<std::string>, std::uint64_t> expected;
  for (Heat& heat : comparison.heats) {
    std::vector<std::string> problem;
    for (int i = 0; i < count(heat.values); ++i) {
      const std::string& key = comparison.varied_keys[i];
      const auto has_key = [&](const char* section) { return key.starts_with(section); };
      if (std::ranges::none_of(without_effect, has_key)) problem.push_back(heat.values[i]);
    }
    for (Contender& contender : heat.contenders) {
      const std::uint64_t checksum = contender.summary.checksum;
      if (expected.try_emplace(problem, checksum).first->second != checksum)
        contender.same_bits = false;
    }
  }
}

Settings traced(Settings settings) {
  constexpr std::int64_t usual_steps = 200;
  settings.run.trace.on = true;
  const bool has_range = settings.find("trace.steps") != nullptr;
  settings.time.steps =
      std::min(settings.time.steps, has_range ? settings.run.trace.last_step + 1 : usual_steps);
  return settings;
}

void record_alike(int runs, const std::function<Summary(int run, std::int64_t steps)>& record) {
  std::int64_t common_end = std::numeric_limits<std::int64_t>::max();
  std::vector<std::optional<std::int64_t>> ends(runs);
  const auto is_due = [&](const auto& end) { return !end || *end > common_end; };
  for (auto due = ends.begin(); due != ends.end(); due = std::ranges::find_if(ends, is_due)) {
    const Summary summary = record(static_cast<int>(due - ends.begin()), common_end);
    *due = summary.analysis ? summary.trace->steps.back().step + 1 : 0;
    if (summary.analysis && summary.analysis->capped) common_end = **due;
  }
}

}  // namespace tacet
