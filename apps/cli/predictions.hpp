#pragma once

#include "cli/contest.hpp"
#include "comparison/policy_replay.hpp"
#include "engines/engine.hpp"
#include "io/case/sections.hpp"
#include "io/case/text.hpp"
#include "io/messages.hpp"
#include "io/report/rows.hpp"
#include "runtime/starpu_environment.hpp"

namespace tacet {

/// Replays traces for one machine under each scheduler, and gathers the results.
class Predictions {
 public:
  Predictions(const Invocation& invocation, CaseFile file, int workers)
      : invocation_(invocation),
        machine_{static_cast<int>(invocation.number("ranks", 1, 1, 1e4, true)), workers,
                 invocation.number("latency", Machine{}.latency, 0, 1),
                 invocation.number("bandwidth", Machine{}.bandwidth, 1e3, 1e15)} {
    const std::vector<std::string> names = schedulers_of(invocation, file);
    is_chosen_ = !names.empty() || file.find("run.scheduler") != nullptr ||
                 !invocation.catalogue.scheduler_variable.empty();
    for (int i = 0; i < std::max(1, count(names)); ++i) {
      if (!names.empty()) file.set("run.scheduler", names[i], "--schedulers");
      Reader reader(file, invocation.catalogue.keys);
      schedulings_.push_back(read_scheduling(reader, invocation.catalogue));
    }
  }

  [[nodiscard]] const Machine& machine() const { return machine_; }

  /// Before the time to record it is spent.
  void admit(const std::string& engine) const {
    if (const auto why = obstacle_to_policies(machine_);
        why && is_chosen_ && engine_named(engine).uses_starpu)
      refuse(schedulings_[0], *why);
  }

  void add(const Trace& trace, int cells_per_task) {
    admit(trace.engine);
    if (!trace.disturbance.empty())
      notes_.insert(fmt::format("note: the record was disturbed by {}.", trace.disturbance));
    const GraphAnalysis analysis = *analyse(trace);
    const auto steps = static_cast<double>(analysis.steps);
    const double least = analysis.least_seconds(machine_.ranks * machine_.workers);
    const auto add_run = [&](const std::string& scheduler, double seconds) {
      runs_.push_back({{"engine", trace.engine},
                       {"scheduler", scheduler},
                       {"cells_per_task", cells_per_task},
                       {"steps", analysis.steps},
                       {"recorded_seconds_per_step", analysis.elapsed / steps},
                       {"predicted_seconds_per_step", std::max(seconds, least) / steps},
                       {"least_seconds_per_step", least / steps}});
    };
    if (!engine_named(trace.engine).uses_starpu) return add_run("", replay(trace, machine_));
    for (const Scheduling& scheduling : schedulings_) {
      refuse_starpu_variables(scheduling);
      try {
        add_run(scheduling.policy, replay_policy(trace, scheduling, machine_));
      } catch (const std::runtime_error& error) {
        if (is_chosen_ && invocation_.option("schedulers") != "all")
          refuse(scheduling, error.what());
        notes_.insert(fmt::format("note: {} is {}, as {}.", scheduling.policy,
                                  is_chosen_ ? "left out" : "replaced by one ideal queue",
                                  error.what()));
        if (!is_chosen_) add_run("(ideal queue)", replay(trace, machine_, scheduling.priorities));
      }
    }
  }

  void report(const std::string& name, int recorders, bool in_rounds, const Path& directory,
              const std::optional<Conditions>& conditions) const {
    std::vector<std::vector<std::string>> rows{
        {"engine", "scheduler", "cells per task", in_rounds ? "rounds" : "steps",
         fmt::format("ms here on {}", recorders), "predicted ms", "least possible"}};
    for (const Json& run : runs_) {
      const auto in_ms = [&](const char* key) {
        return fmt::format("{:.4g}", 1e3 * run[key].get<double>());
      };
      rows.push_back({run["engine"], run["scheduler"] == "" ? "-" : run["scheduler"],
                      run["cells_per_task"].dump(), run["steps"].dump(),
                      in_ms("recorded_seconds_per_step"), in_ms("predicted_seconds_per_step"),
                      in_ms("least_seconds_per_step")});
    }
    show(
        fmt::format("A prediction, not a measurement, for {} with {} each, {:g} s of latency and "
                    "{:g} bytes per "
                    "second.\n{}",
                    counted(machine_.ranks, "rank"), counted(machine_.workers, "worker"),
                    machine_.latency, machine_.bandwidth, aligned(rows)));
    for (const std::string& note : notes_) tell(note);
    Json json{{"case", name},
              {"command", invocation_.command_line()},
              {"ranks", machine_.ranks},
              {"workers_per_rank", machine_.workers},
              {"latency", machine_.latency},
              {"bandwidth", machine_.bandwidth},
              {"recorders", recorders},
              {"runs", runs_},
              {"notes", notes_}};
    if (conditions) json["conditions"] = conditions->json();
    write_text(directory / "replay.json", text_of(json));
    write_text(directory / "replay.csv", as_csv(runs_));
    show(fmt::format("figures  {} (and .csv)\n", (directory / "replay.json").string()));
  }

 private:
  [[noreturn]] static void refuse(const Scheduling& scheduling, const std::string& why) {
    throw InputError(fmt::format(
        "the scheduler {} cannot be replayed, as {}. `tacet compare` can still measure it.",
        scheduling.policy, why));
  }

  const Invocation& invocation_;
  Machine machine_;
  std::vector<Scheduling> schedulings_;
  bool is_chosen_;  ///< Only then must the policy itself run.
  std::vector<Json> runs_;
  std::set<std::string> notes_;
};

}  // namespace tacet
