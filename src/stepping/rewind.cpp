#include "stepping/rewind.hpp"

#include <algorithm>

namespace tacet {

bool may_redo_steps(const Settings& settings, bool has_classes) {
  const Physics::Traits& traits = settings.physics->traits();
  const bool driven =
      traits.source || settings.problem.is_forced() || settings.problem.has_inflow();
  return !traits.linear && settings.time.rule != StepRule::fixed &&
         (driven || has_classes || settings.scheme.has_volumes());
}

void Rewind::prepare(const Step& step) {
  constexpr int longest_interval = 16;
  if (count(taken_) >= interval_) {
    taken_.clear();
    interval_ = std::min(2 * interval_, longest_interval);
  }
  if (taken_.empty()) scheme_.keep_copy();
  taken_.push_back({step, scheme_.largest()});
}

void Rewind::take_back() {
  engine_.drain();
  scheme_.return_to_copy();
  for (int i = 0; i + 1 < count(taken_); ++i) {
    scheme_.set_largest(taken_[i].largest);
    engine_.advance(taken_[i].step, std::nullopt);
  }
  scheme_.set_largest(taken_.back().largest);
  taken_.clear();
  interval_ = 1;  // one such step often follows another
}

}  // namespace tacet
