// Redoes the step of the troubled cells on their subcells, and mends that of their neighbours.
#include "devices/device_task.hpp"
#include "runtime/codelet.hpp"
#include "tasks/limiter.hpp"

namespace tacet {
namespace {

double run_finite_volumes(const Context& context, const Task& task, const HullsIn& neighbours,
                          const VerdictsIn& verdicts, Hull& hull, Solution& solution,
                          Patches& patches) {
  return limit(context, task.step, neighbours, verdicts, hull, solution, patches);
}

/// A device gets it only if it has no cell to redo or mend.
void finite_volumes_on_device(const Context& /*context*/, const Task& task, DeviceTask& device) {
  device.close_step(task.step);
}

}  // namespace

const Codelet codelets::finite_volumes =
    codelet_of<run_finite_volumes>("finiteVolumes", 4, finite_volumes_on_device);

}  // namespace tacet
