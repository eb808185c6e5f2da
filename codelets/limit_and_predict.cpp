// The rest of a fused step with the limiter: it limits, and predicts the cells that had to wait.
#include "devices/device_task.hpp"
#include "runtime/batches.hpp"
#include "tasks/limiter.hpp"

namespace tacet {
namespace {

double run_limit_and_predict(const Context& context, const Task& task, const HullsIn& neighbours,
                             const VerdictsIn& verdicts, Solution& solution, Update& update,
                             Hull& hull, Patches& patches, HullsOut& borders) {
  std::vector<int> waiting;
  for (int cell = 0; cell < context.cluster.size(); ++cell) {
    if (context.cluster.on_border[cell] != 0 || !patches.is_calm(cell)) waiting.push_back(cell);
  }
  double flops = limit(context, task.step, neighbours, verdicts, hull, solution, patches);
  BatchPredictor predict(context, task, solution, update, hull, &borders);
  flops += predict(waiting);
  return flops + predict.halves(patches);
}

/// A device gets it only if it has no cell to redo or mend.
void limit_and_predict_on_device(const Context& context, const Task& task, DeviceTask& device) {
  device.close_step(task.step);
  if (!task.predicted) return;
  device.predict_and_extrapolate(*task.predicted,
                                 [&](int cell) { return context.cluster.on_border[cell] != 0; });
  device.publish(*task.predicted);
}

}  // namespace

const Codelet codelets::limit_and_predict =
    codelet_of<run_limit_and_predict>("limitAndPredict", 2, limit_and_predict_on_device);

}  // namespace tacet
