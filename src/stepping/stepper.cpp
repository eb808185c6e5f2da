#include "stepping/stepper.hpp"

#include "state/survey.hpp"

namespace tacet {
namespace {

constexpr int most_attempts = 12;

/// A guess would be a whole window old. So each window takes the size that is admissible now.
TimeOptions with_rule_for(const Windows& windows, TimeOptions time) {
  if (windows.agreed > 1 && time.rule != StepRule::fixed) time.rule = StepRule::strict;
  return time;
}

}  // namespace

bool may_redo_steps(const Problem& problem, const Discretisation& method, const TimeOptions& time,
                    bool has_classes) {
  const Physics::Traits& traits = method.physics().traits();
  const bool driven = traits.source || method.options().ader.has_terms || problem.is_forced() ||
                      problem.has_inflow();
  return !traits.linear && time.rule != StepRule::fixed &&
         (driven || has_classes || method.options().has_volumes());
}

Stepper::Stepper(Scheme& scheme, Engine& engine, TimeOptions time, const Clock& clock,
                 StepCaps caps, const Agreement& agreement, std::function<Flags()> flags)
    : scheme_(scheme),
      engine_(engine),
      windows_(scheme.problem(), scheme.method(), time),
      now_{StepSizes(with_rule_for(windows_, time), clock, std::move(caps)), agreement},
      flags_(std::move(flags)),
      rewind_(scheme, engine),
      workers_(ranks::sum(team::size())),
      reach_(windows_.longest) {
  // A restart may have a shorter window, or a limiter that the agreement did not know of.
  const bool lacks_extent =
      scheme.method().limiter() != nullptr && agreement.extent.least[0] > agreement.extent.most[0];
  now_.agreement.steps_left =
      lacks_extent ? 0 : std::min(agreement.steps_left, windows_.agreed - 1);
  now_.sizes.set_beats(scheme.mesh().beats());
  ranks::agree([&] {
    inflow_ = survey_boundaries(scheme.problem(), scheme.kernels(), scheme.mesh(), clock.time);
  });
}

Stepper::Outcome Stepper::take_step(const Horizon& horizon) {
  if (ahead_.empty()) take_window(horizon);
  now_ = std::move(ahead_.front());
  ahead_.pop_front();
  return now_.outcome;
}

void Stepper::take_window(const Horizon& horizon) {
  constexpr int deepest_cut = 8;  // for a state that is no longer physical
  Agreement agreement = next_agreement();
  for (int attempt = 1;; ++attempt) {
    const auto [steps, guess] = plan(agreement, horizon);
    scheme_.set_extent(agreement.extent);
    if (may_redo() || windows_.may_be_too_long) rewind_.note(steps);
    engine_.advance(steps, guess);
    const std::vector<Report> reports = reports_of(steps);
    accept(agreement, steps, reports, attempt);
    const bool has_failed = is_ahead() && !std::isfinite(ahead_.back().report.tally.signal_rate);
    if (ahead_.size() == steps.size() || has_failed) {
      reach_ = std::min(2 * reach_, windows_.longest);
      return;
    }

    rewind_.take_back(count(steps) - count(ahead_));
    reach_ = 1;
    if (is_ahead()) {
      Standing& last = ahead_.back();
      last.report = reports_of({&last.outcome.step, 1})[0];
      last.outcome.was_redone = true;
      return;
    }
    agreement.steps_left = 1;
    agreement.admissible =
        std::max(admitted_during(reports[0]), steps[0].dt / scheme_.mesh().beats() / deepest_cut);
  }
}

/// Keeps the steps of a window up to the first that should not have been taken so.
void Stepper::accept(const Agreement& agreement, std::span<const Step> steps,
                     std::span<const Report> reports, int attempt) {
  constexpr double most_speed_up = 1.25;  // of the waves within a step
  Standing next{now_.sizes, agreement};
  for (int i = 0; i < count(steps) && (i == 0 || still_fits(next)); ++i) {
    const bool is_too_long = may_redo() && steps[i].dt / scheme_.mesh().beats() >
                                               most_speed_up * admitted_during(reports[i]);
    if (is_too_long && attempt < most_attempts) return;
    next.sizes.advance(agreement.admissible);
    next.agreement.note_step(step_for(reports[i].tally.signal_rate));
    next.report = reports[i];
    next.outcome = {steps[i], attempt > 1, is_too_long};
    ahead_.push_back(next);
    if (!std::isfinite(reports[i].tally.signal_rate)) return;
  }
}

bool Stepper::may_redo() const {
  return may_redo_steps(scheme_.problem(), scheme_.method(), sizes().options(),
                        scheme_.mesh().beats() > 1);
}

/// Whether a step of the agreed size is admissible.
bool Stepper::still_fits(const Standing& standing) const {
  return !windows_.may_be_too_long ||
         standing.sizes.step(standing.agreement.admissible).dt / scheme_.mesh().beats() <=
             step_for(standing.report.tally.signal_rate);
}

Agreement Stepper::next_agreement() const {
  if (agreement().steps_left > 0 && still_fits(now_)) return agreement();
  return agreement().renewed(windows_.agreed, admissible(), report().tally.extent);
}

/// None of these limits changes a bit, and all ranks find the same.
std::int64_t Stepper::most_steps() const {
  constexpr std::int64_t most_turns = 1 << 13;  // a graph holds the tasks of all at once
  constexpr double values_in_a_second = 1e8;    // of a worker. A signal waits for the window.
  std::int64_t most =
      std::min<std::int64_t>(reach_, most_turns / std::max<std::int64_t>(report().work.turns(), 1));
  if (!scheme_.problem().receivers.empty())
    most = std::min<std::int64_t>(most, Solution::sampled_beats / scheme_.mesh().beats());
  if (sizes().options().window > 0) return most;
  const double values =
      static_cast<double>(report().work.cell_updates()) * scheme_.kernels().sizes().volume;
  return std::min(most, static_cast<std::int64_t>(values_in_a_second * workers_ / values));
}

Stepper::Window Stepper::plan(const Agreement& agreement, const Horizon& horizon) const {
  const double size = agreement.admissible;
  const std::int64_t first = sizes().clock().steps;
  const std::int64_t end =
      std::min({horizon.review, horizon.pause, first + most_steps(),
                first + (windows_.agreed > 1 ? agreement.steps_left : windows_.longest)});
  Window window;
  StepSizes later = sizes();
  do {
    window.steps.push_back(later.step(size));
    window.guess = later.guess(size);
    later.advance(size);
  } while (later.clock().steps < end && !later.finished() && !later.at_output_time());
  if (count(window.steps) < agreement.steps_left && !later.finished())
    window.guess = later.step(size);
  if (later.clock().steps >= horizon.review) window.guess.reset();
  return window;
}

void Stepper::reduce() {
  const Step none{.end = sizes().clock().time};
  now_.report = reports_of({&none, 1})[0];
}

/// The solution is that after the last of the steps.
std::vector<Stepper::Report> Stepper::reports_of(std::span<const Step> steps) {
  std::vector<Report> reports(steps.size());
  const auto sum_up = [&](int i) {
    Tally earlier;
    const bool is_last = i + 1 == count(steps);
    for (int c = 0; c < scheme_.clusters(); ++c) {
      const Solution solution = scheme_.reports(c);
      if (!is_last) recall_tally(scheme_.context(c), solution, steps[i].number, earlier);
      const Tally& tally = is_last ? *solution.tally[0] : earlier;
      reports[i].tally.add(tally);
      reports[i].work.add_cluster(scheme_.mesh(), c, tally);
    }
  };
  count(steps) > 1 ? team::for_each(count(steps), sum_up) : sum_up(0);
  for (int i = 0; i < count(steps); ++i) {
    if (!inflow_ || scheme_.problem().boundaries_move)
      inflow_ =
          survey_boundaries(scheme_.problem(), scheme_.kernels(), scheme_.mesh(), steps[i].end);
    Tally& tally = reports[i].tally;
    tally.signal_rate = std::max(tally.signal_rate, inflow_->signal_rate);
  }
  reports.back().flags = flags_();

  const std::vector<Report> own = reports;
  ranks::reduce_each(std::span(reports), [](Report a, const Report& b) {
    a.tally.add(b.tally);
    a.work.add(b.work);
    a.flags.signalled |= b.flags.signalled;
    a.flags.out_of_time |= b.flags.out_of_time;
    a.flags.journal_full |= b.flags.journal_full;
    a.flags.is_writing |= b.flags.is_writing;
    return a;
  });
  for (int i = 0; i < count(steps); ++i)
    reports[i].seconds_limiting = own[i].tally.seconds_limiting;
  return reports;
}

void Stepper::mesh_changed(bool classes_changed) {
  engine_.mesh_changed();
  if (classes_changed) now_.sizes.forget_guess();
  now_.sizes.set_beats(scheme_.mesh().beats());
  rewind_.mesh_changed();
  inflow_.reset();
}

double Stepper::step_for(double signal_rate) const {
  return sizes().options().cfl * scheme_.kernels().stability_limit() / signal_rate;
}

double Stepper::admitted_during(const Report& step) const {
  return step_for(std::max(step.tally.peak_rate, step.tally.signal_rate));
}

}  // namespace tacet
