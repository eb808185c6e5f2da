#include "runtime/back_off.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "support/stopwatch.hpp"

namespace tacet::back_off {
namespace {

std::atomic<bool> cores_are_shared = false;
thread_local int idle_rounds = 0;
thread_local double last_nap = 0;

void nap() {
  std::this_thread::sleep_for(std::chrono::microseconds(30));
  last_nap = now();
}

}  // namespace

void reset(bool progress_thread_shares_cores) { cores_are_shared = progress_thread_shares_cores; }

void start_progress_thread(const std::function<void()>& start) {
  // On Linux each thread has a priority of its own, which its children inherit.
  std::thread([&] {
    if (cores_are_shared) setpriority(PRIO_PROCESS, gettid(), 15);
    start();
  }).join();
}

void worker_is_busy() {
  constexpr double seconds_between_naps = 0.005;
  idle_rounds = 0;
  if (cores_are_shared && now() - last_nap > seconds_between_naps) nap();
}

void worker_is_idle() {
  constexpr int rounds_of_a_long_wait = 5000;  // some milliseconds, as while results are written
  if (idle_rounds >= (cores_are_shared ? 2 : rounds_of_a_long_wait)) {
    nap();
  } else if (++idle_rounds > 2) {
    sched_yield();
  }
}

}  // namespace tacet::back_off
