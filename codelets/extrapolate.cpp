// Brings a prediction to the faces, after which it is dropped.
#include "devices/device_task.hpp"
#include "runtime/batches.hpp"
#include "tasks/halves.hpp"
#include "tasks/predictor.hpp"

namespace tacet {
namespace {

double run_extrapolate(const Context& context, const Task& task, const Solution& solution,
                       const Patches& patches, const Prediction& prediction,
                       Overwritten<Hull>& hull, HullsOut& borders) {
  double flops = 0;
  for_each_batch(context, [&](CellRange cells) {
    flops +=
        extrapolate(context, listed(cells), *task.predicted, prediction.of(cells), solution, hull);
    publish(context, listed(cells), hull, borders);
  });
  return flops + publish_halves(context, *task.predicted, solution, patches, hull, borders);
}

void extrapolate_on_device(const Context& /*context*/, const Task& task, DeviceTask& device) {
  device.extrapolate();
  device.publish(*task.predicted);
}

}  // namespace

const Codelet codelets::extrapolate =
    codelet_of<run_extrapolate>("extrapolate", 6, extrapolate_on_device);

}  // namespace tacet
