// Checks the update, makes it the solution, and finds its admissible step.
#include "devices/device_task.hpp"
#include "runtime/codelet.hpp"
#include "tasks/corrector.hpp"

namespace tacet {
namespace {

double run_update(const Context& context, const Task& task, const Update& update, const Hull& hull,
                  Solution& solution, Patches& patches, VerdictsOut& verdicts) {
  const double flops =
      take_update(context, context.cluster.all(), task.step, update, hull, solution, patches);
  return flops + close_update(context, task.step, solution, patches, verdicts);
}

void update_on_device(const Context& /*context*/, const Task& task, DeviceTask& device) {
  device.take_update(task.step);
}

}  // namespace

const Codelet codelets::update = codelet_of<run_update>("update", 3, update_on_device);

}  // namespace tacet
