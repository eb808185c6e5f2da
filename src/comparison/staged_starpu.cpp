#include "comparison/staged_starpu.hpp"

#include <unistd.h>

#include "runtime/start.hpp"
#include "runtime/virtual_clock.hpp"

namespace tacet {
namespace {

thread_local bool has_answer = false;  // a task, or that there is none

PolicyInForce start_staged(const Scheduling& scheduling, int workers) {
  alarm(StagedStarpu::patience);
  virtual_clock::set(0);
  setenv("HWLOC_SYNTHETIC", fmt::format("pack:1 core:{} pu:1", workers).c_str(), 1);
  setenv("STARPU_BACKOFF_MAX", "1", 1);  // an idle worker's spinning would only cost real time
  PolicyInForce policy = start_starpu(scheduling, workers, workers);
  if (starpu_combined_worker_get_count() > 0)
    throw std::runtime_error("it gives tasks to groups of workers, which must run at once");
  // By returning 0, they keep a StarPU with blocking drivers from putting a worker to sleep.
  starpu_progression_hook_register([](void*) { return 0U; }, nullptr);
  starpu_idle_hook_register(
      [](void*) {
        has_answer = true;
        return 0U;
      },
      nullptr);
  return policy;
}

}  // namespace

StagedStarpu::StagedStarpu(const Trace& trace, const Scheduling& scheduling, int workers)
    : trace_(trace),
      policy_(start_staged(scheduling, workers)),
      priorities_(scheduling, policy_),
      workers_(workers) {
  for (int worker = 0; worker < workers; ++worker) {
    workers_.start(worker, [driver = driver_of(worker)]() mutable { starpu_driver_init(&driver); });
  }
  bool follows_clock = false;
  workers_.start(0, [&] { follows_clock = virtual_clock::reaches_starpu(); });
  if (!follows_clock) {
    throw std::runtime_error(starpu_in_use() +
                             " keeps to its own clock. Build another with tools/many-workers");
  }
  for (const TaskEvent& task : trace.tasks) {
    if (const auto [kind, is_new] = kinds_.try_emplace(task.name.data()); is_new)
      describe_codelet(kind->first.c_str(), run_task, kind->second.model, kind->second.codelet);
    auto& [first, last] =
        classes_.try_emplace({task.mesh, task.step_class}, task.cluster, task.cluster)
            .first->second;
    first = std::min(first, task.cluster);
    last = std::max(last, task.cluster);
  }
}

void StagedStarpu::submit(int task, int worker, double time) {
  move_clock(time);
  const TaskEvent& event = trace_.tasks[task];
  if (std::exchange(mesh_, event.mesh) != event.mesh) {  // all earlier tasks have ended
    for (const auto& [number, handle] : std::exchange(handles_, {}))
      starpu_data_unregister_submit(handle);
  }
  const auto first = std::ranges::lower_bound(trace_.uses, task, {}, &Use::task);
  const std::span uses(first, trace_.is_explicit
                                  ? first
                                  : std::ranges::upper_bound(trace_.uses, task, {}, &Use::task));
  const Argument argument{facts_of(event), this, task};
  starpu_task* made = create_task(kinds_.at(event.name.data()).codelet,
                                  std::as_bytes(std::span(&argument, 1)), count(uses));
  for (int i = 0; i < count(uses); ++i) set_handle(*made, i, handle_of(uses[i]), uses[i].mode);
  made->priority = priorities_.of(event.name.data(), event.preference);
  int status = 0;
  workers_.start(worker, [&] { status = starpu_task_submit(made); });
  if (status != 0) throw std::runtime_error("StarPU refuses a task under it");
}

void StagedStarpu::release(double time) {
  move_clock(time);
  workers_.start(0, starpu_do_schedule);
}

/// A driver takes a task in one turn, and starts it in the next.
std::optional<int> StagedStarpu::take(int worker, double time) {
  move_clock(time);
  workers_.start(worker, [driver = driver_of(worker)]() mutable {
    for (has_answer = false; !has_answer;) starpu_driver_run_once(&driver);
  });
  return std::exchange(taken_, std::nullopt);
}

/// StarPU then pushes the tasks that this one has held up.
void StagedStarpu::finish(int worker, double time) {
  move_clock(time);
  workers_.resume(worker);
}

void StagedStarpu::run_task(void** /*buffers*/, void* argument) {
  const Argument& own = *static_cast<const Argument*>(argument);
  has_answer = true;
  own.stage->taken_ = own.task;
  own.stage->workers_.pause(starpu_worker_get_id());
}

void StagedStarpu::move_clock(double time) {
  virtual_clock::set(time);
  static double last_alarm = 0;
  if (now() - last_alarm < 1) return;
  last_alarm = now();
  alarm(patience + 1);
}

TacetTask StagedStarpu::facts_of(const TaskEvent& task) const {
  const auto [first, last] = classes_.at({task.mesh, task.step_class});
  const std::vector<int>& neighbours = trace_.neighbours.at({task.mesh, task.cluster});
  TacetTask facts = first_facts(
      task.name.data(), task.cluster, task.cells, {first, last + 1},
      {.number = task.step, .part = task.part, .parts = task.steps_in_round}, neighbours);
  tell_forecast(task.forecast, facts);
  return facts;
}

/// Nothing reads its memory.
starpu_data_handle_t StagedStarpu::handle_of(const Use& use) {
  starpu_data_handle_t& handle = handles_[use.handle];
  if (handle == nullptr) {
    starpu_vector_data_register(&handle, STARPU_MAIN_RAM, reinterpret_cast<uintptr_t>(&handle),
                                use.bytes / sizeof(double), sizeof(double));
  }
  return handle;
}

}  // namespace tacet
