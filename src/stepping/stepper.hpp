#pragma once

#include "engines/engine.hpp"
#include "stepping/step_size.hpp"
#include "stepping/workload.hpp"
#include "tasks/faces.hpp"

namespace tacet {

/// Only a nonlinear problem can speed up within a step. Without the limiter, and with nothing to
/// drive it, it does so too slowly to be worth a copy of the solution, unless a wave can enter a
/// slow class.
bool may_redo_steps(const Problem& problem, const Discretisation& method, const TimeOptions& time,
                    bool has_classes);

/// Takes steps of the admissible size, and takes one again that turns out too long. All ranks make
/// every call.
class Stepper {
 public:
  /// What any rank may have to say beside its solution.
  struct Flags {
    bool signalled = false;
    bool out_of_time = false;
    bool journal_full = false;
  };

  /// All that the ranks tell each other in a step, in one reduction.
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

  Stepper(Scheme& scheme, Engine& engine, StepSizes sizes, std::function<Flags()> flags);

  [[nodiscard]] const StepSizes& sizes() const { return sizes_; }
  [[nodiscard]] const Report& report() const { return report_; }
  [[nodiscard]] bool is_physical() const { return std::isfinite(report_.tally.signal_rate); }
  [[nodiscard]] double admissible() const { return step_for(report_.tally.signal_rate); }
  [[nodiscard]] Step next() const { return sizes_.step(admissible()); }

  /// Only if the mesh stays can the engine predict the step after this one.
  Outcome take_step(bool mesh_stays);

  /// Brings the report up to date with a solution that no step has made.
  void reduce() { reduce_at(sizes_.clock().time); }
  void mesh_changed(bool classes_changed);

 private:
  struct Taken {
    Step step;
    Extent extent;
  };

  [[nodiscard]] double step_for(double signal_rate) const;
  void reduce_at(double time);
  void prepare_to_take_back(const Step& step);
  void take_back();

  Scheme& scheme_;
  Engine& engine_;
  StepSizes sizes_;
  std::function<Flags()> flags_;
  std::optional<Inflow> inflow_;
  Report report_;
  std::vector<Taken> since_copy_;
  int copy_interval_ = 1;
};

}  // namespace tacet
