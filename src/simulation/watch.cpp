#include "simulation/watch.hpp"

#include "io/case/package.hpp"
#include "stepping/local_steps.hpp"

namespace tacet {
namespace {

bool grows_weakly(const SchemeOptions& scheme) {
  return scheme.method == Method::ader_dg && scheme.ader.degree >= 4 &&
         (scheme.ader.time_order != 3 || scheme.ader.predictor == Predictor::picard);
}

std::string third_order_in_time(const SchemeOptions& scheme) {
  return fmt::format("scheme.time_order = 3{}", scheme.ader.predictor == Predictor::picard
                                                    ? " with scheme.predictor = ladder"
                                                    : "");
}

/// From degree 4 on, ADER-DG lets some waves grow a little in each step. After this many steps one
/// that cannot leave the box may be a quarter larger. The rates are those of a von Neumann analysis
/// of advection.
std::int64_t steps_until_weak_growth(const Settings& settings) {
  constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();
  constexpr double a_quarter_more = 0.22;  // the logarithm of 1.25
  constexpr std::array at_full_order{4e-6, 4e-5, 8e-5, 9e-5, 5e-5, 1e-8};
  constexpr std::array at_third_order{2e-7, 4e-6, 1e-5, 1e-5, 0.0, 0.0};
  const SchemeOptions& scheme = settings.scheme;
  if (scheme.method != Method::ader_dg || scheme.ader.degree < 4) return never;
  // At third order only a wave grows that is well below the fastest. Where a scalar has one, the
  // guard of its energy speaks.
  const double per_step = grows_weakly(scheme) ? at_full_order.at(scheme.ader.degree - 4)
                          : settings.physics->variables() > 1
                              ? at_third_order.at(scheme.ader.degree - 4)
                              : 0;
  const auto reflects = [&](int side) {
    const Boundary& boundary = settings.problem.boundaries[side];
    return boundary.varying || (boundary.kind != BoundaryKind::outflow &&
                                settings.problem.states_of(boundary, boundary.kind) == nullptr);
  };
  for (int axis = 0; per_step > 0 && axis < settings.problem.domain.dimension; ++axis) {
    if (reflects(2 * axis) && reflects(2 * axis + 1))
      return std::llround(a_quarter_more / per_step);
  }
  return never;
}

std::string of_weak_growth(const Settings& settings) {
  return fmt::format(
      "at degree {}, a wave that stays in the box for {} steps may grow by a quarter, and this run "
      "is longer. {}A degree of 3 or less prevents that.",
      settings.scheme.ader.degree, steps_until_weak_growth(settings),
      grows_weakly(settings.scheme)
          ? third_order_in_time(settings.scheme) + " makes it at least eight times slower. "
          : "");
}

std::string advice_on_failure(const Settings& settings) {
  const SchemeOptions& scheme = settings.scheme;
  if (settings.time.rule == StepRule::fixed) return "Lower time.step, or use time.rule = creeping.";
  if (settings.time.cfl > TimeOptions().cfl) return "Lower time.cfl to 0.9 or less.";
  for (const auto& package : settings.packages) {
    if (std::string advice = package->advice_on_failure(settings); !advice.empty()) return advice;
  }
  if (settings.physics->traits().linear && grows_weakly(scheme))
    return fmt::format("Set {}, or lower time.cfl.", third_order_in_time(scheme));
  if (!scheme.has_volumes()) {
    return "If the solution has shocks or steep fronts, set scheme.limiter = on. Otherwise lower "
           "time.cfl.";
  }
  return "Lower time.cfl, and check the formulas of the boundaries and sources at that place.";
}

}  // namespace

Watch::Watch(const Settings& settings, const Scheme& scheme, const Stepper& stepper,
             Summary& summary, Warnings& warnings, bool is_shown)
    : progress(settings.time, stepper.sizes().clock(), is_shown),
      settings_(settings),
      scheme_(scheme),
      stepper_(stepper),
      summary_(summary),
      warnings_(warnings),
      steps_until_weak_growth_(std::max<std::int64_t>(
          steps_until_weak_growth(settings) - stepper.sizes().clock().steps * scheme.mesh().beats(),
          1)),
      is_shown_(is_shown),
      advises_(is_shown && !settings.time.local) {
  if (GrowthGuard::applies_to(scheme.physics())) growth_guard_.emplace(scheme);
}

void Watch::fail(const std::string& message, bool resumable) {
  summary_.ending = Ending::failed;
  summary_.message = message;
  summary_.resumable = resumable;
}

void Watch::warn(const std::string& text) {
  progress.clear();
  warnings_.add(text);
}

void Watch::before_step() {
  advise_on_local_steps();
  const Step step = stepper_.next().piece(0, scheme_.mesh().beats());
  if (steps_until_weak_growth_ > 0 && (steps_until_weak_growth_ -= step.parts) <= 0)
    warn(of_weak_growth(settings_));
  const double admissible = stepper_.admissible();
  if (settings_.time.rule != StepRule::fixed || step.dt <= admissible) return;
  constexpr double still_below_when_rounded = 0.995;
  if (!std::exchange(warned_of_step_, true)) {
    warn(
        fmt::format("at t = {:g}, time.step is {:.3g} times the admissible step, and the result "
                    "may be unstable. "
                    "Give {:.3g} or less, or use time.rule = creeping.",
                    step.time, step.dt / admissible, still_below_when_rounded * admissible));
  }
}

void Watch::after_step(const Stepper::Outcome& outcome) {
  const Step& step = outcome.step;
  if (outcome.is_too_long && stepper_.is_physical() && !std::exchange(warned_of_step_, true)) {
    warn(
        fmt::format("at t = {:g}, even a step of {:.3g} was too long for the waves that it made, "
                    "and the result "
                    "may be wrong. Check the formulas of the boundaries and sources at that time.",
                    step.time, step.dt));
  }
  // The scan has not seen to it that a fixed round resolves what drives the solution.
  const int pieces = settings_.time.rule == StepRule::fixed ? scheme_.mesh().beats() : 1;
  for (int i = 0; growth_guard_ && i < pieces; ++i) growth_guard_->note_step(step.piece(i, pieces));
}

/// Once, at the start or after 64, 128, 256... steps.
void Watch::advise_on_local_steps() {
  const Clock& clock = stepper_.sizes().clock();
  if (!advises_ || clock.steps % 64 != 0 || std::popcount<std::uint64_t>(clock.steps) > 1) return;
  const ClassPlan plan = plan_local_steps(settings_.problem, scheme_.method(), scheme_.mesh(),
                                          cell_rates_of(scheme_), stepper_.sizes());
  const std::string advice = advice_on_local_steps(plan.saving, clock.time);
  advises_ = advice.empty();
  if (advises_) return;
  progress.clear();
  tell("note: " + advice);
}

void Watch::check_growth() {
  if (!growth_guard_ || has_failed()) return;
  if (const double growth = growth_guard_->unexplained_growth(); growth > 0) {
    const Clock& clock = stepper_.sizes().clock();
    fail(fmt::format(
        "at t = {:g}, step {}, the solution has grown {:.3g}-fold, and no source or inflow "
        "explains it. The scheme is unstable. {}",
        clock.time, clock.steps, growth, advice_on_failure(settings_)));
  }
}

void Watch::mesh_changed() {
  if (growth_guard_) growth_guard_->accept();
}

void Watch::check_health() {
  const Clock& clock = stepper_.sizes().clock();
  const auto where = [&] {
    return fmt::format(
        "at t = {:g}, step {}, near ({:.6g})", clock.time, clock.steps,
        fmt::join(std::span(stepper_.report().tally.fastest).first(scheme_.tree().dimension()),
                  ", "));
  };
  if (!stepper_.is_physical()) {
    const std::string& rule = scheme_.physics().names().physical;
    fail(fmt::format("{}, the solution turned NaN or unphysical{}. {}", where(),
                     rule.empty() ? "" : " (" + rule + ")", advice_on_failure(settings_)));
  } else if (is_shown_ && !stepper_.is_ahead() && !settings_.output.receivers.empty() &&
             settings_.output.has_too_many_samples(clock.time)) {
    fail(fmt::format("at t = {:g}, output.sample_interval asks for more than ten million rows. "
                     "Continue with a longer one.",
                     clock.time),
         true);
  } else if (stepper_.sizes().finished()) {
    return;
  } else if (!std::isfinite(stepper_.next().dt)) {
    fail(
        "no wave moves, so nothing sets the step size. Give time.end, or time.rule = fixed with "
        "time.step.");
  } else if (clock.steps == 0 && stepper_.sizes().has_collapsed(stepper_.admissible())) {
    fail(fmt::format(
        "time.end = {:g} is too far: {}, the waves allow steps of {:.3g}, and a run may "
        "take at most 1e12. Give an earlier time.end, or check the units.",
        settings_.time.end, where(), stepper_.next().dt));
  } else if (stepper_.sizes().has_collapsed(stepper_.admissible())) {
    fail(fmt::format("{}, the step size collapsed to {:.3g}, and the run would never end. {}",
                     where(), stepper_.next().dt, advice_on_failure(settings_)));
  }
}

}  // namespace tacet
