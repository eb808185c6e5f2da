#pragma once

#include "runtime/codelet.hpp"
#include "runtime/policies.hpp"

namespace tacet {

/// Earlier beats come first. Within one, other ranks wait for the clusters that touch them, and
/// first for what the earlier loops send. Among the rest, the kind of task decides.
class Priorities {
 public:
  Priorities(const Scheduling& scheduling, const PolicyInForce& policy)
      : given_(scheduling.priorities), policy_(policy) {
    for (const auto& [kind, priority] : given_) kinds_ = std::max(kinds_, priority + 1);
  }

  void begin_loop(const Pass& pass) {
    loops_ = std::exchange(beats_left_, pass.beats_left) == pass.beats_left ? loops_ + 1 : 1;
  }
  void end_round() { loops_ = 0; }

  [[nodiscard]] int of(const Codelet& codelet, const Cluster& cluster) const {
    const auto given = given_.find(codelet.name);
    const int of_kind = given != given_.end() ? given->second : codelet.priority;
    const int urgency =
        4 * beats_left_ + (cluster.touches_other_rank ? std::max(1, 4 - loops_) : 0);
    // In a narrow range, all urgent tasks would be alike.
    return within_range(of_kind + (policy_.highest_priority >= 4 * kinds_ ? kinds_ * urgency : 0));
  }
  [[nodiscard]] int of_filler() const { return within_range(0); }

 private:
  [[nodiscard]] int within_range(int priority) const {
    return std::max(policy_.lowest_priority, std::min(priority, policy_.highest_priority));
  }

  const std::map<std::string, int>& given_;
  const PolicyInForce& policy_;
  int kinds_ = 8;
  int beats_left_ = 0;
  int loops_ = 0;  ///< Of this beat.
};

}  // namespace tacet
