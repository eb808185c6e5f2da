#pragma once

#include <starpu.h>

#include "runtime/policies.hpp"

namespace tacet {

/// Starts StarPU, and StarPU-MPI on several ranks. It starts no thread for the first `lent`
/// workers.
PolicyInForce start_starpu(const Scheduling& scheduling, int workers, int lent);

/// With this, a thread of Tacet's acts as such a worker.
inline starpu_driver driver_of(int worker) {
  starpu_driver driver{};
  driver.type = STARPU_CPU_WORKER;
  driver.id.cpu_id = worker;
  return driver;
}

}  // namespace tacet
