#pragma once

#include "simulation/setup.hpp"
#include "simulation/watch.hpp"
#include "stepping/local_steps.hpp"

namespace tacet {

/// After a step. An interval of 0 has none.
inline std::int64_t next_multiple(std::int64_t step, std::int64_t interval) {
  return interval > 0 ? (step / interval + 1) * interval : std::numeric_limits<std::int64_t>::max();
}

/// Between two steps, it refines the mesh, sorts its cells into classes, and balances the ranks.
/// All ranks make every call.
class MeshReview {
 public:
  MeshReview(const Setup& setup, Scheme& scheme, Engine& engine, Stepper& stepper, Watch& watch,
             History& history)
      : setup_(setup),
        scheme_(scheme),
        engine_(engine),
        stepper_(stepper),
        watch_(watch),
        history_(history) {
    if (adapts() || (scheme.method().limiter() != nullptr && ranks::size() > 1))  // weights change
      interval_ = steps_to_cross(scheme.problem(), scheme.method());
    if (has_local_steps()) return;
    history.next_review = 0;  // the run that wrote the checkpoint may have had them
    if (scheme.mesh().classes() > 1) change_mesh({});
  }

  [[nodiscard]] bool is_due_before(std::int64_t step) const {
    if (has_local_steps()) return step >= history_.next_review;
    return interval_ > 0 && step > 0 && step % interval_ == 0;
  }

  /// The first later step for which that holds.
  [[nodiscard]] std::int64_t next_due_after(std::int64_t step) const {
    if (has_local_steps()) return std::max(step + 1, history_.next_review);
    return next_multiple(step, interval_);
  }

  /// Returns whether cells have moved to other ranks for the sake of the balance.
  bool run(const RunOptions& options) {
    const bool adapted = history_.clock.steps > 0 && adapts() && adapt();
    history_.mesh_changes += adapted ? 1 : 0;
    if (adapted || (has_local_steps() && !watch_.has_failed() && change_mesh({}))) {
      stepper_.reduce();
      watch_.check_health();
    }
    if (stepper_.report().work.imbalance(options.partition) <= options.imbalance ||
        watch_.has_failed())
      return false;
    watch_.check_growth();
    engine_.drain();
    if (!rebalance(scheme_, options.partition)) return false;
    stepper_.mesh_changed(false);
    watch_.mesh_changed();
    stepper_.reduce();
    return true;
  }

 private:
  [[nodiscard]] bool adapts() const { return tacet::adapts(scheme_.problem(), scheme_.method()); }
  [[nodiscard]] bool has_local_steps() const { return stepper_.sizes().options().local; }

  /// A pass moves a cell by one level, so those that ask for more take several.
  bool adapt() {
    const Clock& clock = history_.clock;
    for (int pass = 0;; ++pass) {
      const Plan plan =
          plan_changes(scheme_.mesh(), engine_.indicate({clock.steps, clock.time}), pass == 0);
      if (!plan.changes_anything) return pass > 0;
      // The later passes are counted in advance, so that a run only ever stops between two steps.
      const double bytes = setup_.bytes_needed(
          plan.most_cells, static_cast<double>(stepper_.report().tally.limited) / ranks::size());
      if (pass == 0 && bytes > setup_.bytes_allowed()) {
        watch_.fail(
            fmt::format(
                "at t = {:g}, step {}, the refined mesh would need {}. Continue with more memory, "
                "or with a larger refine.threshold.",
                clock.time, clock.steps, setup_.shortage(bytes)),
            true);
        return false;
      }
      change_mesh(plan);
      if (!plan.wants_more) return true;
    }
  }

  /// Sorts the cells into classes, in one go with a plan of refinement. Returns whether anything
  /// changed.
  bool change_mesh(const Plan& plan) {
    ClassPlan sorted{.changes_anything = scheme_.mesh().classes() > 1};
    if (has_local_steps()) {
      sorted = plan_local_steps(scheme_.problem(), scheme_.method(), scheme_.mesh(),
                                cell_rates_of(scheme_, plan), stepper_.sizes());
      history_.next_review = history_.clock.steps + sorted.rounds;
    }
    if (!plan.changes_anything && !sorted.changes_anything) return false;
    watch_.check_growth();
    engine_.drain();
    apply_changes(scheme_, plan.changes, std::move(sorted.classes));
    stepper_.mesh_changed(sorted.changes_anything);
    watch_.mesh_changed();
    return true;
  }

  const Setup& setup_;
  Scheme& scheme_;
  Engine& engine_;
  Stepper& stepper_;
  Watch& watch_;
  History& history_;
  int interval_ = 0;  ///< In steps, if they are not local. With 0 the mesh needs no review.
};

}  // namespace tacet
