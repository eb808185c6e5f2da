// A StarPU policy that keeps each cluster on one worker. An idle worker steals.
#include <starpu.h>
#include <tacet/task.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <climits>
#include <cstring>
#include <map>
#include <mutex>

namespace {

/// By falling priority, and then in the order of arrival.
struct alignas(64) Queue {
  std::mutex mutex;
  std::multimap<int, starpu_task*, std::greater<>> tasks;
  std::atomic<bool> is_empty = true;  ///< So that idle workers need not take the lock.
};
std::array<Queue, STARPU_NMAXWORKERS> queues;

void start(unsigned context) {
  starpu_sched_ctx_set_min_priority(context, INT_MIN);  // a policy without a range gets none
  starpu_sched_ctx_set_max_priority(context, INT_MAX);
}

int push(starpu_task* task) {
  const TacetTask& facts = *tacet_task(task);
  const int home = facts.place * static_cast<int>(starpu_worker_get_count()) / facts.places;
  starpu_push_task_end(task);  // first, as the task may run as soon as it is in the queue
  {
    const std::scoped_lock lock(queues[home].mutex);
    queues[home].tasks.emplace(task->priority, task);
    queues[home].is_empty = false;
  }
  return 0;  // Tacet's idle workers keep asking, so none needs waking
}

starpu_task* pop(unsigned /*context*/) {
  const unsigned workers = starpu_worker_get_count();
  for (unsigned distance = 0; distance < workers; ++distance) {
    Queue& queue = queues[(starpu_worker_get_id() + distance) % workers];
    if (queue.is_empty) continue;
    const std::scoped_lock lock(queue.mutex);
    const auto first = std::find_if(queue.tasks.begin(), queue.tasks.end(), [](const auto& entry) {
      return starpu_worker_can_execute_task(starpu_worker_get_id(), entry.second, 0) != 0;
    });
    if (first == queue.tasks.end()) continue;
    starpu_task* task = queue.tasks.extract(first).mapped();
    queue.is_empty = queue.tasks.empty();
    return task;
  }
  return nullptr;
}

starpu_sched_policy home = [] {
  starpu_sched_policy policy{};
  policy.init_sched = start;
  policy.deinit_sched = [](unsigned /*context*/) {};
  policy.push_task = push;
  policy.pop_task = pop;
  policy.policy_name = "home";
  policy.policy_description = "keeps each cluster on one worker, and steals when idle";
  policy.worker_type = STARPU_WORKER_LIST;
  return policy;
}();

}  // namespace

extern "C" starpu_sched_policy* starpu_get_sched_lib_policy(const char* name) {
  return std::strcmp(name, home.policy_name) == 0 ? &home : nullptr;
}

extern "C" starpu_sched_policy** starpu_get_sched_lib_policies() {
  static std::array<starpu_sched_policy*, 2> all{&home, nullptr};
  return all.data();
}
