#pragma once

#include <memory>
#include <optional>

#include "engines/engine.hpp"
#include "io/summary.hpp"
#include "simulation/progress_line.hpp"
#include "simulation/results.hpp"
#include "simulation/setup.hpp"
#include "simulation/warnings.hpp"
#include "stepping/growth_guard.hpp"
#include "stepping/local_steps.hpp"
#include "stepping/rewind.hpp"
#include "stepping/workload.hpp"
#include "tasks/boundaries.hpp"

namespace tacet {

/// The one time loop, for every engine.
class TimeLoop {
 public:
  /// `results` may be null.
  TimeLoop(const Settings& settings, const Setup& setup, Scheme& scheme, History& history,
           Results* results, Warnings& warnings, double started);

  /// Fills in what the loop measures.
  Summary run();

 private:
  /// All that the ranks tell each other in a step, in one reduction.
  struct Report {
    Tally tally;
    Workload work;
    bool signalled = false;
    bool out_of_time = false;
    bool journal_full = false;
  };

  void take_step();
  Step attempt_step(double admissible);
  void reduce(double time);
  void mesh_changed();
  void check_step(const Step& step);
  void check_growth();
  void review_mesh();
  bool adapt();
  bool change_mesh(const Plan& plan);
  void advise_on_local_steps();
  void warn(const std::string& text);
  void write_due_results();
  void check_health();
  Summary conclude(std::int64_t steps_taken);
  void fail(const std::string& message);

  [[nodiscard]] bool goes_on() const;
  [[nodiscard]] double admissible_step() const { return step_for(report_.tally.signal_rate); }
  [[nodiscard]] double step_for(double signal_rate) const;
  [[nodiscard]] bool reviews_before(std::int64_t step) const;

  const Settings& settings_;
  const Setup& setup_;
  Scheme& scheme_;
  History& history_;
  Results* results_;
  Warnings& warnings_;
  double started_;
  StepSizes sizes_;
  Journal journal_;
  std::unique_ptr<Engine> engine_;
  Rewind rewind_;
  ProgressLine progress_;
  int review_interval_;
  std::optional<GrowthGuard> growth_guard_;
  std::optional<Inflow> inflow_;
  bool warned_of_step_ = false;
  bool advises_;
  std::int64_t steps_until_weak_growth_;
  Tally own_tally_;
  Report report_;
  Summary summary_;
  std::int64_t earlier_reruns_;
  double point_updates_ = 0;
  double seconds_writing_ = 0;
};

}  // namespace tacet
