#pragma once

#include "io/summary.hpp"
#include "simulation/progress_line.hpp"
#include "stepping/growth_guard.hpp"
#include "stepping/stepper.hpp"

namespace tacet {

/// Looks at a run between its steps. It warns of what it cannot vouch for, and ends a run that has
/// gone wrong, by saying so in the summary. All ranks make every call.
class Watch {
 public:
  Watch(const Settings& settings, const Scheme& scheme, const Stepper& stepper, Summary& summary,
        Warnings& warnings, bool is_shown);

  [[nodiscard]] bool has_failed() const { return summary_.ending != Ending::done; }
  void fail(const std::string& message, bool resumable = false);

  void before_step();
  void after_step(const Stepper::Outcome& outcome);
  void check_health();
  void check_growth();
  void mesh_changed();

  ProgressLine progress;

 private:
  void advise_on_local_steps();
  void warn(const std::string& text);

  const Settings& settings_;
  const Scheme& scheme_;
  const Stepper& stepper_;
  Summary& summary_;
  Warnings& warnings_;
  std::optional<GrowthGuard> growth_guard_;
  std::int64_t steps_until_weak_growth_;
  bool warned_of_step_ = false;
  bool is_shown_;
  bool advises_;
};

}  // namespace tacet
