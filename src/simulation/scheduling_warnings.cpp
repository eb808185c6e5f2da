#include "simulation/warnings.hpp"

namespace tacet {

void warn_of_policy(const Scheduling& scheduling, const PolicyInForce& policy, bool with_note,
                    Warnings& warnings) {
  if (!scheduling.library.empty() &&
      std::ranges::count(policies(), scheduling.policy, &Policy::name) > 0) {
    warnings.add(fmt::format("{} is the policy in {}, and not StarPU's own. Give it another name.",
                             scheduling.policy, scheduling.library));
  }
  const std::string range = policy.takes_priorities()
                                ? fmt::format("takes priorities from {} to {} only",
                                              policy.lowest_priority, policy.highest_priority)
                                : "declares no range of priorities, and so gets none";
  const auto is_outside = [&](const auto& given) {
    return !policy.takes_priorities() || given.second < policy.lowest_priority ||
           given.second > policy.highest_priority;
  };
  if (std::ranges::any_of(scheduling.priorities, is_outside)) {
    warnings.add(
        fmt::format("[priority] cannot be followed, as {} {}. STARPU_MIN_PRIO and "
                    "STARPU_MAX_PRIO set another range.",
                    policy.name, range));
  } else if (with_note && policy.highest_priority < 6) {
    tell(fmt::format("note: {} {}.", policy.name, range));
  }
}

void warn_of_idle_priorities(const Settings& settings, const Summary& summary, bool runs_alone,
                             Warnings& warnings) {
  const auto& given = settings.run.scheduling.priorities;
  if (given.empty() || summary.tasks.empty()) return;
  std::vector<std::string> kinds;
  for (const auto& [kind, total] : summary.tasks) {
    if (summary.policy && given.contains(kind)) return;
    kinds.push_back(kind);
  }
  if (summary.policy) {
    warnings.add(fmt::format("[priority] had no effect on {}. Name one of the tasks it ran: {}.",
                             settings.run.engine, fmt::join(kinds, ", ")));
  } else if (runs_alone) {
    warnings.add(fmt::format("[priority] has no effect on {}. Use starpu or starpu-fused.",
                             settings.run.engine));
  }
}

}  // namespace tacet
