// A StarPU policy that runs the task with the longest path after it first.
#include <starpu.h>
#include <tacet/task.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <map>
#include <mutex>

namespace {

double slack;  // a worker stays with its cluster, if that path is at most this share shorter
const std::array<TacetParameter, 2> parameters{
    {{"slack", "the share of the longest path that a warm cache is worth", 0.5, 0, 1, &slack}, {}}};

std::mutex mutex;
std::multimap<double, starpu_task*, std::greater<>> ready;
std::atomic<bool> is_empty = true;  // so that idle workers need not take the lock

int push(starpu_task* task) {
  starpu_push_task_end(task);  // first, as the task may run as soon as it is in the queue
  const std::scoped_lock lock(mutex);
  ready.emplace(tacet_task(task)->path_seconds, task);
  is_empty = false;
  return 0;
}

/// A device cannot run every task.
bool can_run(const std::pair<const double, starpu_task*>& entry) {
  return starpu_worker_can_execute_task(starpu_worker_get_id(), entry.second, 0) != 0;
}

starpu_task* pop(unsigned /*context*/) {
  thread_local int last_cluster = -1;
  if (is_empty) return nullptr;
  const std::scoped_lock lock(mutex);
  auto best = std::find_if(ready.begin(), ready.end(), can_run);
  if (best == ready.end()) return nullptr;
  const auto too_short = ready.upper_bound((1 - slack) * best->first);
  for (auto next = best; next != too_short; ++next) {
    if (tacet_task(next->second)->cluster == last_cluster && can_run(*next)) best = next;
  }
  starpu_task* task = ready.extract(best).mapped();
  last_cluster = tacet_task(task)->cluster;
  is_empty = ready.empty();
  return task;
}

starpu_sched_policy critical_path = [] {
  starpu_sched_policy policy{};
  policy.init_sched = policy.deinit_sched = [](unsigned /*context*/) {};
  policy.push_task = push;
  policy.pop_task = pop;
  policy.policy_name = "critical-path";
  policy.policy_description = "runs the task with the longest path after it first";
  policy.worker_type = STARPU_WORKER_LIST;
  return policy;
}();

}  // namespace

extern "C" starpu_sched_policy* starpu_get_sched_lib_policy(const char* name) {
  return std::strcmp(name, critical_path.policy_name) == 0 ? &critical_path : nullptr;
}

extern "C" starpu_sched_policy** starpu_get_sched_lib_policies() {
  static std::array<starpu_sched_policy*, 2> all{&critical_path, nullptr};
  return all.data();
}

extern "C" const TacetParameter* tacet_parameters(const char* /*policy*/) {
  return parameters.data();
}
