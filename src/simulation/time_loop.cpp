#include "simulation/time_loop.hpp"

#include "parallel/latency.hpp"
#include "simulation/mesh_review.hpp"
#include "simulation/signals.hpp"

namespace tacet {
namespace {

/// The time and the traffic of the steps, without those of writing results.
class Meter {
 public:
  void start() { add(-1); }
  void stop() { add(1); }
  void count_step(const Stepper::Report& report, int points_in_a_cell) {
    ++steps_;
    point_updates_ += static_cast<double>(report.work.cell_updates()) * points_in_a_cell;
    imbalance_ += report.work.imbalance();
    seconds_limiting_ += report.seconds_limiting / team::size();
  }

  void report_to(Summary& s) const {
    s.seconds = ranks::max(seconds_);
    s.seconds_serial = ranks::max(seconds_ - seconds_shared_);
    s.seconds_limiting = seconds_limiting_;
    s.seconds_waiting = ranks::sum(traffic_.seconds_waiting) / ranks::size();
    s.seconds_waiting_for_hulls = ranks::sum(traffic_.seconds_waiting_for_hulls) / ranks::size();
    s.bytes_sent = ranks::sum(traffic_.bytes_sent);
    if (steps_ == 0) return;
    s.seconds_per_step = s.seconds / steps_;
    s.ns_per_point = 1e9 * s.seconds / point_updates_;
    s.imbalance = imbalance_ / steps_;
  }

 private:
  void add(int sign) {
    seconds_ += sign * now();
    seconds_shared_ += sign * team::seconds_shared();
    traffic_.seconds_waiting += sign * ranks::traffic().seconds_waiting;
    traffic_.seconds_waiting_for_hulls += sign * ranks::traffic().seconds_waiting_for_hulls;
    traffic_.bytes_sent += sign * ranks::traffic().bytes_sent;
  }

  double seconds_ = 0;
  double seconds_shared_ = 0;
  ranks::Traffic traffic_;
  double steps_ = 0;
  double point_updates_ = 0;
  double imbalance_ = 0;
  double seconds_limiting_ = 0;
};

class TimeLoop : Run {
 public:
  TimeLoop(const Run& run, Journal& journal, Engine& engine)
      : Run(run),
        journal_(journal),
        engine_(engine),
        stepper_(scheme, engine, settings.time, history.clock, caps_for(settings, warnings),
                 history.agreement, [this] { return flags(); }),
        watch_(settings, scheme, stepper_, summary_, warnings, results != nullptr),
        review_(setup, scheme, engine, stepper_, watch_, history) {}

  Summary run() {
    begin();
    meter_.start();
    while (goes_on()) {
      journal_.begin_step(history.clock.steps, stepper_.report().flags.journal_full,
                          stepper_.is_ahead());
      if (review_.is_due_before(history.clock.steps)) review_mesh();
      if (watch_.has_failed()) break;
      watch_.before_step();
      const Step step = take_step();
      watch_.check_health();
      check_growth_if_due();
      if (results != nullptr && (!watch_.has_failed() || summary_.resumable))
        write_due_results(step);
      watch_.progress.show(history.clock, tally().cells);
    }
    engine_.drain();
    meter_.stop();
    watch_.progress.clear();
    return conclude();
  }

 private:
  [[nodiscard]] const Tally& tally() const { return stepper_.report().tally; }
  [[nodiscard]] std::vector<double> totals() const {
    return {tally().totals.begin(), tally().totals.begin() + scheme.physics().variables()};
  }

  [[nodiscard]] Stepper::Flags flags() const {
    return {.signalled = StopSignals::received(),
            .out_of_time = results != nullptr && now() - started > settings.run.wall_time,
            .journal_full = journal_.full(),
            .is_writing = results != nullptr && results->is_writing()};
  }

  [[nodiscard]] bool goes_on() const {
    const Stepper::Flags& flags = stepper_.report().flags;
    return !watch_.has_failed() && !stepper_.sizes().finished() && !flags.signalled &&
           !flags.out_of_time;
  }

  void begin() {
    if ((summary_.policy = engine_.policy()))
      warn_of_policy(settings.run.scheduling, *summary_.policy, results != nullptr, warnings);
    stepper_.reduce();
    if (history.clock.steps == 0) history.initial_totals = totals();
    watch_.check_health();
    if (results != nullptr) results->start(tally(), warnings);
    if (results != nullptr && history.clock.steps == 0) {
      results->snapshot();
      results->settle();  // so that a run without further frames is timed alone
    }
    ranks::any(false);  // all ranks start their clocks together
  }

  void review_mesh() {
    const Stopwatch watch(summary_.seconds_adapting);
    const Activity activity(Span::review);
    scheme.set_time(history.clock.time);
    summary_.migrations += review_.run(settings.run) ? 1 : 0;
  }

  Step take_step() {
    const std::int64_t reruns = engine_.reruns();
    const std::int64_t number = history.clock.steps;
    const Stepper::Horizon horizon{
        review_.next_due_after(number),
        std::min(journal_.next_change(number),
                 next_multiple(number, results != nullptr ? settings.output.checkpoint_every : 0))};
    const Stepper::Outcome outcome = stepper_.take_step(horizon);
    watch_.after_step(outcome);
    if (number + 1 < horizon.review && !stepper_.is_ahead() && goes_on() && stepper_.is_physical())
      engine_.look_ahead(stepper_.next());

    history.agreement = stepper_.agreement();
    history.clock = stepper_.sizes().clock();
    history.last_dt = outcome.step.dt;
    history.steps_redone += outcome.was_redone ? 1 : 0;
    history.reruns += engine_.reruns() - reruns;
    for (const Figure& figure : scheme.method().figures(tally())) {
      if (figure.accumulates) history.accumulated[figure.name] += figure.value;
    }
    history.cell_updates += stepper_.report().work.cell_updates();
    history.troubled_cells_max = std::max(history.troubled_cells_max, tally().limited);
    meter_.count_step(stepper_.report(),
                      power(settings.scheme.ader.degree + 1, scheme.tree().dimension()));
    return outcome.step;
  }

  void check_growth_if_due() {
    constexpr int steps_between_checks = 32;
    is_growth_check_due_ |= history.clock.steps % steps_between_checks == 0 ||
                            stepper_.sizes().at_output_time() || !goes_on();
    if (!stepper_.is_ahead() && std::exchange(is_growth_check_due_, false)) watch_.check_growth();
  }

  void write_due_results(const Step& step) {
    constexpr int rows_at_once = 200;
    const std::int64_t every = settings.output.checkpoint_every;
    const bool snapshot_due = stepper_.sizes().at_output_time();
    const bool checkpoint_due = every > 0 && history.clock.steps % every == 0 && goes_on();
    results->record(step, tally());
    if (!stepper_.is_ahead() && !stepper_.report().flags.is_writing) results->settle();
    if (!snapshot_due && !checkpoint_due && history.clock.steps % rows_at_once != 0) return;

    engine_.drain();  // or tasks would run on time that is not counted
    meter_.stop();
    const Activity activity(Span::writing);
    results->flush();
    if (snapshot_due) results->snapshot();
    if (checkpoint_due) results->checkpoint();
    meter_.start();
  }

  Summary conclude() {
    Summary& s = summary_;
    Journal::stop();
    if (!watch_.has_failed() && !stepper_.sizes().finished()) {
      const bool signalled = stepper_.report().flags.signalled;
      s.ending = signalled ? Ending::signal : Ending::wall_time;
      s.message = fmt::format("stopped by {} at t = {:g}, step {}.",
                              signalled ? "a signal" : "run.wall_time", history.clock.time,
                              history.clock.steps);
      s.resumable = true;
    }
    meter_.report_to(s);
    s.final_totals = totals();
    s.figures = history.with_history(scheme.method().figures(tally()));
    s.ends_between_frames = std::isfinite(settings.time.output_every) &&
                            history.clock.time < settings.time.end &&
                            !stepper_.sizes().at_output_time();
    s.tasks = journal_.counts();
    s.on_devices = journal_.device_counts();
    s.disturbance = settings.run.disturbance.described(s.on_devices.devices > 0);
    s.is_explicit = s.policy && settings.run.scheduling.is_explicit;
    if (settings.run.trace.on) {
      Trace& trace = s.trace.emplace(journal_.trace());
      trace.engine = settings.run.engine;
      trace.is_explicit = s.is_explicit;
      trace.disturbance = s.disturbance;
    }
    return std::move(s);
  }

  Journal& journal_;
  Engine& engine_;
  Summary summary_;
  Stepper stepper_;
  Watch watch_;
  MeshReview review_;
  Meter meter_;
  bool is_growth_check_due_ = false;
};

}  // namespace

Summary run_time_loop(const Run& run) {
  const Placement& placement = run.setup.placement();
  const Disturbance& disturbance = run.settings.run.disturbance;
  const ranks::Latency latency(disturbance.latency);
  Journal journal(run.settings.run.trace, placement.workers(), placement.devices(),
                  disturbance.stall);
  const auto engine = engine_named(run.settings.run.engine)
                          .make({run.scheme, journal, placement, run.settings.run.scheduling,
                                 run.models, run.setup.devices(), disturbance.slowdown});
  Summary summary;
  // Here, before the engine's destructor waits for messages that will never come.
  const auto loop = [&] { summary = TimeLoop(run, journal, *engine).run(); };
  ranks::abort_on_lone_error(
      [&] { run.results != nullptr ? Results::noting_failure(run.settings, loop) : loop(); });
  return summary;
}

}  // namespace tacet
