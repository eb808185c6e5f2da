// The paper's STP step as one task: `predict` and `extrapolate`.
#include "devices/device_task.hpp"
#include "runtime/batches.hpp"

namespace tacet {
namespace {

double run_predictor(const Context& context, const Task& task, const Solution& solution,
                     const Patches& patches, Overwritten<Update>& update, Overwritten<Hull>& hull,
                     HullsOut& borders) {
  BatchPredictor predict(context, task, solution, update, hull, &borders);
  const double flops = predict(listed(context.cluster.all()));
  return flops + predict.halves(patches);
}

void predictor_on_device(const Context& /*context*/, const Task& task, DeviceTask& device) {
  device.predict_and_extrapolate(*task.predicted);
  device.publish(*task.predicted);
}

}  // namespace

const Codelet codelets::predictor = codelet_of<run_predictor>("predictor", 5, predictor_on_device);

}  // namespace tacet
