#pragma once

#include <deque>

#include "engines/engine.hpp"
#include "stepping/agreement.hpp"
#include "stepping/rewind.hpp"
#include "stepping/window.hpp"
#include "stepping/workload.hpp"
#include "tasks/faces.hpp"

namespace tacet {

/// Only a nonlinear problem can speed up within a step. Without the limiter, and with nothing to
/// drive it, it does so too slowly to be worth a copy of the solution, unless a wave can enter a
/// slow class.
bool may_redo_steps(const Problem& problem, const Discretisation& method, const TimeOptions& time,
                    bool has_classes);

/// Takes steps of the admissible size, and takes those again that turn out too long. It has the
/// engine take a whole window, and then hands out its steps one by one. All ranks make every call.
class Stepper {
 public:
  /// What any rank may have to say beside its solution. Only the last step of a window has any.
  struct Flags {
    bool signalled = false;
    bool out_of_time = false;
    bool journal_full = false;
    bool is_writing = false;
  };

  /// All that the ranks tell each other of a step, in one reduction for the whole window.
  struct Report {
    Tally tally;
    Workload work;
    Flags flags;
    double seconds_limiting = 0;  ///< On this rank.
  };

  struct Outcome {
    Step step;
    bool was_redone = false;
    bool is_too_long = false;  ///< Even at the last attempt.
  };

  /// Before which steps the solution itself is next needed.
  struct Horizon {
    std::int64_t review;  ///< Of the mesh, across which nothing can be predicted.
    std::int64_t pause;
  };

  Stepper(Scheme& scheme, Engine& engine, TimeOptions time, const Clock& clock, StepCaps caps,
          const Agreement& agreement, std::function<Flags()> flags);

  // These are as of the last step that was handed out.
  [[nodiscard]] const StepSizes& sizes() const { return now_.sizes; }
  [[nodiscard]] const Agreement& agreement() const { return now_.agreement; }
  [[nodiscard]] const Report& report() const { return now_.report; }
  [[nodiscard]] bool is_physical() const { return std::isfinite(report().tally.signal_rate); }
  [[nodiscard]] double admissible() const { return step_for(report().tally.signal_rate); }
  [[nodiscard]] Step next() const { return sizes().step(next_agreement().admissible); }

  /// Whether the solution is already that of a later step.
  [[nodiscard]] bool is_ahead() const { return !ahead_.empty(); }

  Outcome take_step(const Horizon& horizon);

  /// Brings the report up to date with a solution that no step has made.
  void reduce();
  void mesh_changed(bool classes_changed);

 private:
  /// Of the run, after a step.
  struct Standing {
    StepSizes sizes;
    Agreement agreement;
    Report report{};
    Outcome outcome{};
  };
  struct Window {
    std::vector<Step> steps;
    std::optional<Step> guess;
  };

  [[nodiscard]] double step_for(double signal_rate) const;
  [[nodiscard]] double admitted_during(const Report& step) const;
  [[nodiscard]] bool may_redo() const;
  [[nodiscard]] bool still_fits(const Standing& standing) const;
  [[nodiscard]] Agreement next_agreement() const;
  [[nodiscard]] std::int64_t most_steps() const;
  [[nodiscard]] Window plan(const Agreement& agreement, const Horizon& horizon) const;
  void take_window(const Horizon& horizon);
  void accept(const Agreement& agreement, std::span<const Step> steps,
              std::span<const Report> reports, int attempt);
  std::vector<Report> reports_of(std::span<const Step> steps);

  Scheme& scheme_;
  Engine& engine_;
  Windows windows_;
  Standing now_;
  std::deque<Standing> ahead_;
  std::function<Flags()> flags_;
  std::optional<Inflow> inflow_;
  Rewind rewind_;
  int workers_;  ///< Of all ranks.
  int reach_;    ///< The steps that may be risked at once.
};

}  // namespace tacet
