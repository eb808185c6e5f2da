#include "runtime/virtual_clock.hpp"

#include <dlfcn.h>
#include <starpu.h>
#include <starpu_sched_component.h>

#include <atomic>

namespace tacet::virtual_clock {
namespace {

std::atomic<double> microseconds = -1;
std::atomic<bool> was_read = false;

}  // namespace

void set(double seconds) { microseconds = 1e6 * seconds; }

/// An empty queue of StarPU's reads the clock when it is asked for a task.
bool reaches_starpu() {
  starpu_sched_tree none{};
  starpu_sched_component* queue = starpu_sched_component_fifo_create(&none, nullptr);
  was_read = false;
  queue->pull_task(queue, nullptr);
  starpu_sched_component_destroy(queue);
  return was_read;
}

}  // namespace tacet::virtual_clock

/// It comes before StarPU's function of this name.
double starpu_timing_now() {
  if (const double set = tacet::virtual_clock::microseconds; set >= 0) {
    tacet::virtual_clock::was_read = true;
    return set;
  }
  static const auto real = reinterpret_cast<double (*)()>(dlsym(RTLD_NEXT, "starpu_timing_now"));
  return real();
}
