#pragma once

#include "runtime/codelet.hpp"
#include "runtime/policies.hpp"
#include "support/trace.hpp"

namespace tacet {

/// Earlier beats come first. Within one, other ranks wait for the clusters that touch them, and
/// first for what the earlier loops send. Among the rest, the kind of task decides.
class Preferences {
 public:
  static constexpr Preference of_filler{0, -1};

  void begin_loop(const Pass& pass) {
    loops_ = std::exchange(beats_left_, pass.beats_left) == pass.beats_left ? loops_ + 1 : 1;
  }
  void end_round() { loops_ = 0; }

  [[nodiscard]] Preference of(const Codelet& codelet, const Cluster& cluster) const {
    return {codelet.priority,
            4 * beats_left_ + (cluster.touches_other_rank ? std::max(1, 4 - loops_) : 0)};
  }

 private:
  int beats_left_ = 0;
  int loops_ = 0;  ///< Of this beat.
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
    const bool has_room = policy_.highest_priority >= 4 * kinds_;  // or all urgent ones are alike
    return within_range((given != given_.end() ? given->second : preference.of_kind) +
                        (has_room ? kinds_ * preference.urgency : 0));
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
