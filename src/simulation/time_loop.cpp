#include "simulation/time_loop.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "adaptation/indicator.hpp"
#include "adaptation/remesh.hpp"
#include "simulation/scheduling_warnings.hpp"
#include "simulation/signals.hpp"
#include "support/stopwatch.hpp"
#include "tasks/boundaries.hpp"

namespace tacet {
namespace {

/// The steps between reviews of the mesh without local steps, or 0 if it needs none.
int review_interval(const Settings& settings, const Discretisation& method) {
  const bool weights_change = method.limiter() != nullptr && ranks::size() > 1;
  return adapts(settings.problem, method) || weights_change ? steps_to_cross(settings, method) : 0;
}

}  // namespace

TimeLoop::TimeLoop(const Settings& settings, const Setup& setup, Scheme& scheme, History& history,
                   Results* results, Warnings& warnings, double started)
    : settings_(settings),
      setup_(setup),
      scheme_(scheme),
      history_(history),
      results_(results),
      warnings_(warnings),
      started_(started),
      sizes_(settings.time, history.clock, caps_for(settings, warnings)),
      journal_(settings.run.trace, setup.placement().workers()),
      engine_(engine_named(settings.run.engine)
                  .make({scheme, journal_, setup.placement(), settings.run.scheduling})),
      rewind_(scheme, *engine_),
      progress_(settings.time, history.clock, results != nullptr),
      review_interval_(review_interval(settings, scheme.method())),
      advises_(results != nullptr && !settings.time.local),
      steps_until_weak_growth_(std::max<std::int64_t>(
          steps_until_weak_growth(settings) - history.clock.steps * scheme.mesh().beats(), 1)),
      earlier_reruns_(history.reruns) {
  if (!settings.time.local) {  // the run that wrote the checkpoint may have had them
    history.next_review = 0;
    if (scheme.mesh().classes() > 1) change_mesh({});
  }
  sizes_.set_beats(scheme.mesh().beats());
  if (GrowthGuard::applies_to(scheme.physics())) growth_guard_.emplace(scheme);
  if ((summary_.policy = engine_->policy())) {
    warn_of_policy(settings.run.scheduling, *summary_.policy, results != nullptr, warnings);
  }
}

Summary TimeLoop::run() {
  const std::int64_t first_step = history_.clock.steps;
  ranks::agree([&] {
    inflow_ = survey_boundaries(settings_.problem, scheme_.kernels(), scheme_.mesh(),
                                history_.clock.time);
  });
  reduce(history_.clock.time);
  if (first_step == 0) {
    history_.initial_totals.assign(report_.tally.totals.begin(),
                                   report_.tally.totals.begin() + scheme_.physics().variables());
  }
  check_health();
  if (results_ != nullptr) {
    results_->record(report_.tally);
    if (first_step == 0) results_->snapshot();
  }

  ranks::any(false);  // all ranks start their clocks together
  ranks::traffic() = {};
  team::seconds_shared() = 0;
  {
    const Stopwatch watch(summary_.seconds);
    while (goes_on()) {
      journal_.begin_step(history_.clock.steps, report_.journal_full);
      if (reviews_before(history_.clock.steps)) review_mesh();
      if (summary_.ending != Ending::done) break;
      advise_on_local_steps();
      take_step();
      check_health();
      if (history_.clock.steps % 32 == 0 || sizes_.at_output_time() || !goes_on()) check_growth();
      if (summary_.ending == Ending::done) write_due_results();
      progress_.show(history_.clock, report_.tally.cells);
    }
    engine_->drain();
  }
  progress_.clear();
  return conclude(history_.clock.steps - first_step);
}

bool TimeLoop::goes_on() const {
  return summary_.ending == Ending::done && !sizes_.finished() && !report_.signalled &&
         !report_.out_of_time;
}

/// A step is too long if the waves at its end are a quarter faster than it admits.
void TimeLoop::take_step() {
  constexpr int most_attempts = 12;
  const int beats = scheme_.mesh().beats();
  double admissible = admissible_step();
  check_step(sizes_.step(admissible).piece(0, beats));
  Step step = attempt_step(admissible);
  const auto admitted = [&] {
    return step_for(std::max(report_.tally.peak_rate, report_.tally.signal_rate));
  };
  for (int attempt = 1; may_redo_steps(settings_, beats > 1) && step.dt / beats > 1.25 * admitted();
       ++attempt) {
    if (attempt == most_attempts) {
      if (std::isfinite(report_.tally.signal_rate) && !std::exchange(warned_of_step_, true))
        warn(of_long_step(step));
      break;
    }
    admissible = std::max(admitted(), step.dt / beats / 8);
    history_.steps_redone += attempt == 1 ? 1 : 0;
    rewind_.take_back();
    step = attempt_step(admissible);
  }
  sizes_.advance(admissible);
  // The scan has not seen to it that a fixed round resolves the sources.
  const int pieces = settings_.time.rule == StepRule::fixed ? beats : 1;
  for (int i = 0; growth_guard_ && i < pieces; ++i) growth_guard_->note_step(step.piece(i, pieces));
  if (results_ != nullptr && std::isfinite(report_.tally.signal_rate))
    results_->record_within(step);

  const bool mesh_stays = !reviews_before(step.number + 1);
  history_.cell_updates += report_.work.cell_updates();
  history_.troubled_cells_max = std::max(history_.troubled_cells_max, report_.tally.limited);
  summary_.seconds_limiting += own_tally_.seconds_limiting / team::size();
  if (mesh_stays && goes_on() && std::isfinite(report_.tally.signal_rate))
    engine_->look_ahead(sizes_.step(admissible_step()));

  history_.clock = sizes_.clock();
  history_.last_dt = step.dt;
  history_.reruns = earlier_reruns_ + engine_->reruns();
  point_updates_ += static_cast<double>(report_.work.cell_updates()) *
                    power(settings_.scheme.ader.degree + 1, scheme_.tree().dimension());
  summary_.imbalance += report_.work.imbalance();
}

Step TimeLoop::attempt_step(double admissible) {
  const Step step = sizes_.step(admissible);
  if (may_redo_steps(settings_, scheme_.mesh().classes() > 1)) rewind_.prepare(step);
  engine_->advance(step, reviews_before(step.number + 1) ? std::nullopt : sizes_.guess(admissible));
  if (settings_.problem.boundaries_move) inflow_.reset();
  reduce(step.end);
  return step;
}

void TimeLoop::warn(const std::string& text) {
  progress_.clear();
  warnings_.add(text);
}

/// Once, at the start or after 64, 128, 256... steps.
void TimeLoop::advise_on_local_steps() {
  const auto steps = static_cast<std::uint64_t>(history_.clock.steps);
  if (!advises_ || steps % 64 != 0 || std::popcount(steps) > 1) return;
  const std::string advice = advice_on_local_steps(
      plan_local_steps(settings_, scheme_.method(), scheme_.mesh(), cell_rates_of(scheme_), sizes_)
          .saving,
      history_.clock.time);
  advises_ = advice.empty();
  if (advises_) return;
  progress_.clear();
  tell("note: " + advice);
}

/// Of a step of class 0.
void TimeLoop::check_step(const Step& step) {
  if (steps_until_weak_growth_ > 0 && (steps_until_weak_growth_ -= step.parts) <= 0)
    warn(of_weak_growth(settings_));
  if (settings_.time.rule == StepRule::fixed && step.dt > admissible_step() &&
      !std::exchange(warned_of_step_, true))
    warn(of_fixed_step(step, admissible_step()));
}

void TimeLoop::check_growth() {
  if (!growth_guard_ || summary_.ending != Ending::done) return;
  if (const double growth = growth_guard_->unexplained_growth(); growth > 0) {
    fail(fmt::format(
        "at t = {:g}, step {}, the solution has grown {:.3g}-fold, and no source or inflow "
        "explains it. The scheme is unstable. {}",
        history_.clock.time, history_.clock.steps, growth, advice_on_failure(settings_)));
  }
}

void TimeLoop::reduce(double time) {
  if (!inflow_)
    inflow_ = survey_boundaries(settings_.problem, scheme_.kernels(), scheme_.mesh(), time);
  own_tally_ = scheme_.tally();
  Report own{.tally = own_tally_,
             .work = Workload(scheme_),
             .signalled = StopSignals::received(),
             .out_of_time = results_ != nullptr && now() - started_ > settings_.run.wall_time,
             .journal_full = journal_.full()};
  own.tally.signal_rate = std::max(own.tally.signal_rate, inflow_->signal_rate);
  report_ = ranks::reduce(own, [](Report a, const Report& b) {
    a.tally.add(b.tally);
    a.work.add(b.work);
    a.signalled |= b.signalled;
    a.out_of_time |= b.out_of_time;
    a.journal_full |= b.journal_full;
    return a;
  });
  scheme_.set_largest(report_.tally.largest);
}

void TimeLoop::mesh_changed() {
  engine_->mesh_changed();
  rewind_.mesh_changed();
  sizes_.set_beats(scheme_.mesh().beats());
  if (growth_guard_) growth_guard_->accept();
  inflow_.reset();
}

double TimeLoop::step_for(double signal_rate) const {
  return settings_.time.cfl * scheme_.kernels().stability_limit() / signal_rate;
}

bool TimeLoop::reviews_before(std::int64_t step) const {
  if (settings_.time.local) return step >= history_.next_review;
  return review_interval_ > 0 && step > 0 && step % review_interval_ == 0;
}

void TimeLoop::review_mesh() {
  const Stopwatch watch(summary_.seconds_adapting);
  const Activity activity(Span::review);
  const bool adapted =
      history_.clock.steps > 0 && adapts(settings_.problem, scheme_.method()) && adapt();
  history_.mesh_changes += adapted ? 1 : 0;
  if (adapted || (settings_.time.local && summary_.ending == Ending::done && change_mesh({}))) {
    reduce(history_.clock.time);
    check_health();
  }
  if (report_.work.imbalance() > settings_.run.imbalance && summary_.ending == Ending::done) {
    check_growth();
    engine_->drain();
    if (!rebalance(scheme_)) return;
    ++summary_.migrations;
    mesh_changed();
    reduce(history_.clock.time);
  }
}

/// A pass moves a cell by one level, so those that ask for more take several.
bool TimeLoop::adapt() {
  for (int pass = 0;; ++pass) {
    const Plan plan = plan_changes(
        scheme_.mesh(), engine_->indicate({history_.clock.steps, history_.clock.time}), pass == 0);
    if (!plan.changes_anything) return pass > 0;
    // The later passes are counted in advance, so that a run only ever stops between two steps.
    const double bytes = setup_.bytes_needed(
        plan.most_cells, static_cast<double>(report_.tally.limited) / ranks::size());
    if (pass == 0 && bytes > setup_.bytes_allowed()) {
      fail(fmt::format(
          "at t = {:g}, step {}, the refined mesh would need {}. Continue with more memory, "
          "or with a larger refine.threshold.",
          history_.clock.time, history_.clock.steps, setup_.shortage(bytes)));
      summary_.resumable = true;
      return false;
    }
    change_mesh(plan);
    if (!plan.wants_more) return true;
  }
}

/// Sorts the cells into classes, in one go with a plan of refinement. Returns whether anything
/// changed.
bool TimeLoop::change_mesh(const Plan& plan) {
  ClassPlan sorted{.changes_anything = scheme_.mesh().classes() > 1};
  if (settings_.time.local) {
    sorted = plan_local_steps(settings_, scheme_.method(), scheme_.mesh(),
                              cell_rates_of(scheme_, plan), sizes_);
    history_.next_review = history_.clock.steps + sorted.rounds;
  }
  if (!plan.changes_anything && !sorted.changes_anything) return false;
  if (sorted.changes_anything) sizes_.forget_guess();
  check_growth();
  engine_->drain();
  apply_changes(scheme_, plan.changes, std::move(sorted.classes));
  mesh_changed();
  return true;
}

void TimeLoop::check_health() {
  const Clock& clock = history_.clock;
  const auto where = [&] {
    return fmt::format(
        "at t = {:g}, step {}, near ({:.6g})", clock.time, clock.steps,
        fmt::join(std::span(report_.tally.fastest).first(scheme_.tree().dimension()), ", "));
  };
  if (!std::isfinite(report_.tally.signal_rate)) {
    const std::string& rule = scheme_.physics().names().physical;
    fail(fmt::format("{}, the solution turned NaN or unphysical{}. {}", where(),
                     rule.empty() ? "" : " (" + rule + ")", advice_on_failure(settings_)));
  } else if (sizes_.finished()) {
    return;
  } else if (!std::isfinite(sizes_.step(admissible_step()).dt)) {
    fail(
        "no wave moves, so nothing sets the step size. Give time.end, or time.rule = fixed with "
        "time.step.");
  } else if (clock.steps == 0 && sizes_.has_collapsed(admissible_step())) {
    fail(fmt::format(
        "time.end = {:g} is too far: {}, the waves allow steps of {:.3g}, and a run may "
        "take at most 1e12. Give an earlier time.end, or check the units.",
        settings_.time.end, where(), sizes_.step(admissible_step()).dt));
  } else if (sizes_.has_collapsed(admissible_step())) {
    fail(fmt::format("{}, the step size collapsed to {:.3g}, and the run would never end. {}",
                     where(), sizes_.step(admissible_step()).dt, advice_on_failure(settings_)));
  }
}

void TimeLoop::fail(const std::string& message) {
  summary_.ending = Ending::failed;
  summary_.message = message;
}

void TimeLoop::write_due_results() {
  constexpr int rows_at_once = 200;
  if (results_ == nullptr) return;
  const std::int64_t steps = history_.clock.steps;
  const std::int64_t every = settings_.output.checkpoint_every;
  const bool snapshot_due = sizes_.at_output_time();
  const bool checkpoint_due = every > 0 && steps % every == 0 && goes_on();
  results_->record(report_.tally);
  if (!snapshot_due && !checkpoint_due && steps % rows_at_once != 0) return;

  engine_->drain();  // or tasks would run on time that is not counted
  const ranks::Traffic traffic = ranks::traffic();
  const double seconds_shared = team::seconds_shared();
  const Stopwatch watch(seconds_writing_);
  const Activity activity(Span::writing);
  results_->flush();
  if (snapshot_due) results_->snapshot();
  if (checkpoint_due) results_->checkpoint();
  ranks::traffic() = traffic;
  team::seconds_shared() = seconds_shared;
}

Summary TimeLoop::conclude(std::int64_t steps_taken) {
  Summary& s = summary_;
  Activity::log = nullptr;
  if (s.ending == Ending::done && !sizes_.finished()) {
    s.ending = report_.signalled ? Ending::signal : Ending::wall_time;
    s.message = fmt::format("stopped by {} at t = {:g}, step {}.",
                            report_.signalled ? "a signal" : "run.wall_time", history_.clock.time,
                            history_.clock.steps);
    s.resumable = true;
  }
  const ranks::Traffic traffic = ranks::traffic();
  s.seconds_serial = ranks::max(s.seconds - seconds_writing_ - team::seconds_shared());
  s.seconds = ranks::max(s.seconds - seconds_writing_);
  s.seconds_waiting = ranks::sum(traffic.seconds_waiting) / ranks::size();
  s.seconds_waiting_for_hulls = ranks::sum(traffic.seconds_waiting_for_hulls) / ranks::size();
  s.bytes_sent = ranks::sum(traffic.bytes_sent);
  if (steps_taken > 0) {
    s.seconds_per_step = s.seconds / static_cast<double>(steps_taken);
    s.ns_per_point = 1e9 * s.seconds / point_updates_;
    s.imbalance /= static_cast<double>(steps_taken);
  }
  s.final_totals.assign(report_.tally.totals.begin(),
                        report_.tally.totals.begin() + scheme_.physics().variables());
  s.figures = scheme_.method().figures(report_.tally);
  s.ends_between_frames = std::isfinite(settings_.time.output_every) &&
                          history_.clock.time < settings_.time.end && !sizes_.at_output_time();
  s.tasks = journal_.counts();
  if (settings_.run.trace.on) s.trace = journal_.trace();
  return std::move(s);
}

}  // namespace tacet
