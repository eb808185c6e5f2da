// The space-time predictor of a cluster, with `integrateVolume`.
#include "devices/device_task.hpp"
#include "runtime/batches.hpp"

namespace tacet {
namespace {

double run_predict(const Context& context, const Task& task, const Solution& solution,
                   Overwritten<Update>& update, Overwritten<Prediction>& prediction) {
  double flops = 0;
  for_each_batch(context, [&](CellRange cells) {
    flops +=
        predict_in_order(context, cells, *task.predicted, solution, update, prediction.of(cells));
  });
  return flops;
}

void predict_on_device(const Context& /*context*/, const Task& task, DeviceTask& device) {
  device.predict(*task.predicted);
}

}  // namespace

const Codelet codelets::predict = codelet_of<run_predict>("predict", 5, predict_on_device);

}  // namespace tacet
