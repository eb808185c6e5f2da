#pragma once

#include <starpu.h>

#include "runtime/policies.hpp"

namespace tacet {

/// Starts StarPU, and StarPU-MPI on several ranks. It starts no thread for the first `lent`
/// workers. The `devices` are numbered as in `opencl::devices`.
PolicyInForce start_starpu(const Scheduling& scheduling, int workers, int lent,
                           const std::vector<int>& devices = {});

/// From 0, or -1 on the thread of no device.
inline int this_device() {
  const int id = starpu_worker_get_id();
  return id < static_cast<int>(starpu_opencl_worker_get_count()) ? id : -1;
}

/// StarPU numbers its devices first, and Tacet last. -1 on the thread of no worker.
inline int this_worker() {
  const int id = starpu_worker_get_id();
  const auto devices = static_cast<int>(starpu_opencl_worker_get_count());
  return id >= devices ? id - devices
         : id < 0      ? -1
                       : id + static_cast<int>(starpu_cpu_worker_get_count());
}

/// With this, a thread of Tacet's acts as such a worker.
inline starpu_driver driver_of(int worker) {
  starpu_driver driver{};
  driver.type = STARPU_CPU_WORKER;
  driver.id.cpu_id = worker;
  return driver;
}

}  // namespace tacet
