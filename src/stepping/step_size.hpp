#pragma once

#include <memory>
#include <utility>

#include "state/step.hpp"
#include "stepping/step_caps.hpp"

namespace tacet {

inline constexpr std::int64_t hopeless_steps = 1'000'000'000'000;

enum class StepRule { creeping, lagged, strict, fixed };

struct TimeOptions {
  double end = std::numeric_limits<double>::infinity();
  std::int64_t steps = std::numeric_limits<std::int64_t>::max();
  StepRule rule = StepRule::creeping;
  double step = 0;
  double cfl = 0.9;
  double safety = 0.99;
  double max_step = std::numeric_limits<double>::infinity();
  double output_every = std::numeric_limits<double>::infinity();
  bool local = false;
  int window = 0;  ///< 0 stands for `auto`.
};

/// All that a restart needs in order to take the same steps.
struct Clock {
  std::int64_t steps = 0;
  double time = 0;
  double guess = 0;  ///< The paper's dT_new, before it is fitted to a stop. 0 at the start.
};

/// The step-size rules. The steps depend on the admissible sizes alone, never on the engine.
/// With local steps, sizes and guesses are those of class 0, and a `Step` is a whole round.
class StepSizes {
 public:
  explicit StepSizes(const TimeOptions& options, const Clock& clock = {}, StepCaps caps = {})
      : options_(options), clock_(clock), caps_(std::make_shared<StepCaps>(std::move(caps))) {}

  [[nodiscard]] const TimeOptions& options() const { return options_; }
  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] bool finished() const { return is_end(clock_); }
  [[nodiscard]] bool at_output_time() const { return landed_; }

  /// The step to take now, given dT_adm of the present solution.
  [[nodiscard]] Step step(double admissible) const { return fit(clock_, size(admissible)); }

  /// The step after it, unless that turns out too large. There is none at the end, or for `strict`.
  [[nodiscard]] std::optional<Step> guess(double admissible) const;

  /// Whether the step is so small, beside the time so far or to come, that the run is hopeless.
  [[nodiscard]] bool has_collapsed(double admissible) const;

  void advance(double admissible);

  /// The steps of class 0 in a round.
  void set_beats(int beats) { beats_ = beats; }
  void forget_guess() { clock_.guess = 0; }

  /// The longest round that would not have to be shortened now.
  [[nodiscard]] double longest() const;

 private:
  [[nodiscard]] bool is_end(const Clock& clock) const;
  [[nodiscard]] double size(double admissible) const;
  [[nodiscard]] Clock after(double admissible) const;
  [[nodiscard]] double next_stop(double time) const;
  [[nodiscard]] Step fit(const Clock& clock, double size) const;

  TimeOptions options_;
  Clock clock_;
  std::shared_ptr<const StepCaps> caps_;  ///< So that a copy is cheap.
  int beats_ = 1;
  bool landed_ = false;
};

}  // namespace tacet
