// A StarPU policy that leaves to the devices every task that they can run.
#include <starpu.h>
#include <tacet/task.h>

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
Queue of_workers;
Queue of_devices;

void start(unsigned context) {
  starpu_sched_ctx_set_min_priority(context, INT_MIN);  // a policy without a range gets none
  starpu_sched_ctx_set_max_priority(context, INT_MAX);
}

int push(starpu_task* task) {
  Queue& queue = tacet_task(task)->device_seconds > 0 ? of_devices : of_workers;
  starpu_push_task_end(task);  // first, as the task may run as soon as it is in the queue
  const std::scoped_lock lock(queue.mutex);
  queue.tasks.emplace(task->priority, task);
  queue.is_empty = false;
  return 0;
}

starpu_task* pop(unsigned /*context*/) {
  const bool is_device = starpu_worker_get_type(starpu_worker_get_id()) == STARPU_OPENCL_WORKER;
  Queue& queue = is_device ? of_devices : of_workers;
  if (queue.is_empty) return nullptr;
  const std::scoped_lock lock(queue.mutex);
  if (queue.tasks.empty()) return nullptr;
  starpu_task* task = queue.tasks.extract(queue.tasks.begin()).mapped();
  queue.is_empty = queue.tasks.empty();
  return task;
}

starpu_sched_policy offload = [] {
  starpu_sched_policy policy{};
  policy.init_sched = start;
  policy.deinit_sched = [](unsigned /*context*/) {};
  policy.push_task = push;
  policy.pop_task = pop;
  policy.policy_name = "offload";
  policy.policy_description = "leaves to the devices every task that they can run";
  policy.worker_type = STARPU_WORKER_LIST;
  return policy;
}();

}  // namespace

extern "C" starpu_sched_policy* starpu_get_sched_lib_policy(const char* name) {
  return std::strcmp(name, offload.policy_name) == 0 ? &offload : nullptr;
}

extern "C" starpu_sched_policy** starpu_get_sched_lib_policies() {
  static std::array<starpu_sched_policy*, 2> all{&offload, nullptr};
  return all.data();
}
