#include "stepping/stepper.hpp"

namespace tacet {

bool may_redo_steps(const Problem& problem, const Discretisation& method, const TimeOptions& time,
                    bool has_classes) {
  const Physics::Traits& traits = method.physics().traits();
  const bool driven = traits.source || problem.is_forced() || problem.has_inflow();
  return !traits.linear && time.rule != StepRule::fixed &&
         (driven || has_classes || method.options().has_volumes());
}

Stepper::Stepper(Scheme& scheme, Engine& engine, StepSizes sizes, std::function<Flags()> flags)
    : scheme_(scheme), engine_(engine), sizes_(std::move(sizes)), flags_(std::move(flags)) {
  sizes_.set_beats(scheme.mesh().beats());
  ranks::agree([&] {
    inflow_ =
        survey_boundaries(scheme.problem(), scheme.kernels(), scheme.mesh(), sizes_.clock().time);
  });
}

Stepper::Outcome Stepper::take_step(bool mesh_stays) {
  constexpr double most_speed_up = 1.25;  // of the waves within a step
  constexpr int deepest_cut = 8;          // for a state that is no longer physical
  constexpr int most_attempts = 12;
  const int beats = scheme_.mesh().beats();
  const bool may_redo =
      may_redo_steps(scheme_.problem(), scheme_.method(), sizes_.options(), beats > 1);
  double size = admissible();
  for (int attempt = 1;; ++attempt) {
    const Step step = sizes_.step(size);
    if (may_redo) prepare_to_take_back(step);
    engine_.advance(step, mesh_stays ? sizes_.guess(size) : std::nullopt);
    if (scheme_.problem().boundaries_move) inflow_.reset();
    reduce_at(step.end);

    const double admitted = step_for(std::max(report_.tally.peak_rate, report_.tally.signal_rate));
    const bool is_too_long = may_redo && step.dt / beats > most_speed_up * admitted;
    if (!is_too_long || attempt == most_attempts) {
      sizes_.advance(size);
      return {step, attempt > 1, is_too_long};
    }
    size = std::max(admitted, step.dt / beats / deepest_cut);
    take_back();
  }
}

/// A copy before each step would cost a pass over memory. So one is made only every few steps,
/// and those since then are taken again, which gives the same bits.
void Stepper::prepare_to_take_back(const Step& step) {
  constexpr int longest_interval = 16;
  if (count(since_copy_) >= copy_interval_) {
    since_copy_.clear();
    copy_interval_ = std::min(2 * copy_interval_, longest_interval);
  }
  if (since_copy_.empty()) scheme_.keep_copy();
  since_copy_.push_back({step, scheme_.extent()});
}

void Stepper::take_back() {
  engine_.drain();
  scheme_.return_to_copy();
  for (int i = 0; i + 1 < count(since_copy_); ++i) {
    scheme_.set_extent(since_copy_[i].extent);
    engine_.advance(since_copy_[i].step, std::nullopt);
  }
  scheme_.set_extent(since_copy_.back().extent);
  since_copy_.clear();
  copy_interval_ = 1;  // one such step often follows another
}

void Stepper::reduce_at(double time) {
  if (!inflow_)
    inflow_ = survey_boundaries(scheme_.problem(), scheme_.kernels(), scheme_.mesh(), time);
  Report own{.tally = scheme_.tally(), .work = Workload(scheme_), .flags = flags_()};
  own.tally.signal_rate = std::max(own.tally.signal_rate, inflow_->signal_rate);
  report_ = ranks::reduce(own, [](Report a, const Report& b) {
    a.tally.add(b.tally);
    a.work.add(b.work);
    a.flags.signalled |= b.flags.signalled;
    a.flags.out_of_time |= b.flags.out_of_time;
    a.flags.journal_full |= b.flags.journal_full;
    return a;
  });
  report_.seconds_limiting = own.tally.seconds_limiting;
  scheme_.set_extent(report_.tally.extent);
}

void Stepper::mesh_changed(bool classes_changed) {
  engine_.mesh_changed();
  if (classes_changed) sizes_.forget_guess();
  sizes_.set_beats(scheme_.mesh().beats());
  since_copy_.clear();
  inflow_.reset();
}

double Stepper::step_for(double signal_rate) const {
  return sizes_.options().cfl * scheme_.kernels().stability_limit() / signal_rate;
}

}  // namespace tacet
