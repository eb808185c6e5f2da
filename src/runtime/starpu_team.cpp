#include "runtime/starpu_team.hpp"

#include <utility>

#include "parallel/latency.hpp"
#include "runtime/start.hpp"
#include "support/stopwatch.hpp"

namespace tacet {
namespace {

constexpr double long_wait = 0.005;  // as while a file is written
thread_local double idle_since = 0;  // 0 while the thread has work

#ifdef STARPU_NON_BLOCKING_DRIVERS
constexpr bool drivers_block = false;
#else
constexpr bool drivers_block = true;
#endif

}  // namespace

StarpuTeam::StarpuTeam(const Placement& placement, FirstWorker first_worker)
    : Workers(placement.workers()), placement_(placement), first_worker_(first_worker) {
  first_worker == starpu_thread ? placement.bind_to_rank() : placement.bind_to_worker(0);
  starpu_driver driver = driver_of(0);
  if (first_worker == main_thread) starpu_driver_init(&driver);
  // With such a hook, each task takes one lock of all workers 16 times.
  if (first_worker == mpi_thread || ranks::Latency::is_in_force() || drivers_block ||
      placement.devices() > 0) {
    progression_hook_ = starpu_progression_hook_register(
        [](void* self) {
          static_cast<StarpuTeam*>(self)->between_tasks();
          return 0U;  // or a driver that blocks would put the worker to sleep
        },
        this);
  }
  idle_hook_ = starpu_idle_hook_register(
      [](void* self) {
        static_cast<StarpuTeam*>(self)->when_idle();
        return 0U;
      },
      this);
  const int threads = size() - (first_worker == main_thread ? 1 : 0);
  team::spin_until([&] { return progression_hook_ || bound_ == threads; });
}

void StarpuTeam::dismiss() {
  add_pending();  // so that nobody goes to sleep
  if (progression_hook_) starpu_progression_hook_deregister(*progression_hook_);
  starpu_idle_hook_deregister(idle_hook_);
  starpu_driver driver = driver_of(0);
  if (first_worker_ == main_thread) starpu_driver_deinit(&driver);
  if (first_worker_ == mpi_thread) baton_.give_away();
}

void StarpuTeam::share(team::Loop& loop, team::Priority priority) {
  if (first_worker_ == starpu_thread && priority == team::Priority::after_tasks)
    return loop.run_rest();
  priority_ = priority;
  loop_ = &loop;
  wake_sleepers();
  loop.run_rest();
  loop_ = nullptr;
  team::spin_until([&] { return helpers_ == 0; });
}

void StarpuTeam::wait_until(const team::Condition& done) {
  if (!has_pending()) return team::spin_until(done);
  if (first_worker_ == starpu_thread) {  // the workers need its core
    while (!done()) std::this_thread::sleep_for(std::chrono::microseconds(20));
    return;
  }
  if (first_worker_ == mpi_thread) {
    if (!done()) baton_.lend_until(done);
    return;
  }
  starpu_driver driver = driver_of(0);
  for (idle_since = 0; !done();) starpu_driver_run_once(&driver);
}

void StarpuTeam::add_pending(int number) {
  if (pending_.fetch_add(number) == 0) wake_sleepers();
}

void StarpuTeam::remove_pending() {
  idle_since = 0;
  --pending_;
}

void StarpuTeam::bind_once() {
  thread_local bool is_bound = false;
  if (std::this_thread::get_id() == main_thread_ || std::exchange(is_bound, true)) return;
  placement_.bind_to_worker(this_worker());
  ++bound_;
}

void StarpuTeam::between_tasks() {
  const int worker = this_worker();
  if (worker < 0) return;
  if (worker >= size()) return on_thread_of_device();
  alarms_.run_due();
  if (std::this_thread::get_id() == main_thread_) return;
  bind_once();
  if (worker == 0 && first_worker_ == mpi_thread && baton_.return_if_due()) idle_since = 0;
}

/// It has no idle hook, so it cannot know that it is idle, and only ever dozes.
void StarpuTeam::on_thread_of_device() {
  bind_once();
  if (idle_since == 0) idle_since = now();
  team::pause(idle_since);
  if (!has_pending() && now() - idle_since > long_wait)
    std::this_thread::sleep_for(std::chrono::microseconds(100));
}

void StarpuTeam::when_idle() {
  bind_once();
  if (help() || idle_since == 0) idle_since = now();
  team::pause(idle_since);
  if (!has_pending() && this_worker() > 0 && now() - idle_since > long_wait) sleep_until_needed();
}

bool StarpuTeam::help() {
  if (loop_ == nullptr) return false;
  ++helpers_;
  team::Loop* loop = loop_;  // now it cannot end under this thread
  const bool helped = loop != nullptr && loop->run_next();
  if (helped && priority_ == team::Priority::before_tasks) loop->run_rest();
  --helpers_;
  return helped;
}

void StarpuTeam::sleep_until_needed() {
  std::unique_lock lock(mutex_);
  ++sleepers_;
  needed_.wait(lock, [&] { return has_pending() || loop_ != nullptr; });
  --sleepers_;
  idle_since = 0;
}

void StarpuTeam::wake_sleepers() {
  if (sleepers_ == 0) return;
  const std::scoped_lock lock(mutex_);
  needed_.notify_all();
}

}  // namespace tacet
