#pragma once

#include "runtime/codelet.hpp"
#include "runtime/policies.hpp"
#include "support/trace.hpp"

namespace tacet {

/// The task comes first that is needed in the earliest beat. So the fast classes hurry on, and the
/// slow ones fill their gaps. Among equals, other ranks wait for the clusters that touch them, and
/// first for what the earlier loops send. Among the rest, the kind of task decides.
class Preferences {
 public:
  static constexpr Preference of_filler{0, -1};

  void begin_loop(const Pass& pass, std::optional<Data> sent) {
    loops_ = std::exchange(beats_left_, pass.beats_left) == pass.beats_left ? loops_ + 1 : 1;
    beats_ = pass.of_class[0].step.parts;
    sends_verdicts_ = sent == Data::verdicts;
  }
  void end_round() { loops_ = 0; }

  /// A hull is needed when the next step of a neighbour ends, and a verdict before its own hull is.
  [[nodiscard]] Preference of(const Codelet& codelet, const Cluster& cluster) const {
    const bool is_needed_sooner = cluster.channels_to_faster > 0 || sends_verdicts_;
    const int slack = 1 << std::max(0, cluster.step_class() - (is_needed_sooner ? 1 : 0));
    return {codelet.priority, 4 * std::max(0, beats_left_ + beats_ - slack) +
                                  (cluster.touches_other_rank ? std::max(1, 4 - loops_) : 0)};
  }

 private:
  int beats_ = 1;  ///< Of a round.
  int beats_left_ = 0;
  int loops_ = 0;  ///< Of this beat.
  bool sends_verdicts_ = false;
};

/// Puts a preference, and what the case says of its kind, into one number of a policy's range.
class Priorities {
 public:
  Priorities(const Scheduling& scheduling, const PolicyInForce& policy)
      : given_(scheduling.priorities), policy_(policy) {
    for (const auto& [kind, priority] : given_) kinds_ = std::max(kinds_, priority + 1);
  }

  [[nodiscard]] int of(const char* kind, Preference preference) const {
    if (preference.urgency < 0) return within_range(0);
    const auto given = given_.find(kind);
    // In a narrow range the most urgent ones are alike, so that the kinds keep their order.
    const int room = policy_.highest_priority >= 4 * kinds_
                         ? (policy_.highest_priority - kinds_ + 1) / kinds_
                         : 0;
    return within_range((given != given_.end() ? given->second : preference.of_kind) +
                        kinds_ * std::min(preference.urgency, room));
  }

 private:
  [[nodiscard]] int within_range(int priority) const {
    priority = std::max(policy_.lowest_priority, std::min(priority, policy_.highest_priority));
    return policy_.takes_lowest_first ? policy_.highest_priority - priority : priority;
  }

  const std::map<std::string, int>& given_;
  const PolicyInForce& policy_;
  int kinds_ = 8;
};

}  // namespace tacet
