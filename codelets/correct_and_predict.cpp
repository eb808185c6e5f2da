// The shifted and fused step of one cluster: the function timeStep of Algorithm 2.
#include "devices/device_task.hpp"
#include "runtime/batches.hpp"
#include "state/survey.hpp"
#include "tasks/corrector.hpp"

namespace tacet {
namespace {

double run_correct_and_predict(const Context& context, const Task& task, const HullsIn& neighbours,
                               Solution& solution, Update& update, Hull& hull, HullsOut& borders) {
  BatchPredictor predict(context, task, solution, update, hull, &borders);
  Patches none;
  double flops = 0;
  for_each_batch(context, [&](CellRange cells) {
    flops += solve_riemann(context, context.cluster.first_touched_by(cells), task.step, solution,
                           neighbours, hull);
    flops += integrate_face(context, cells, task.step, hull, update);
    flops += take_update(context, cells, task.step, update, hull, solution, none);
    predict.fetch_after(cells, neighbours);
    flops += predict(listed(cells));
  });
  close_step(context, task.step, none, solution);
  return flops + predict.halves(none);
}

void correct_and_predict_on_device(const Context& /*context*/, const Task& task,
                                   DeviceTask& device) {
  device.solve_riemann(task.step);
  device.correct_and_predict(task.step, task.predicted);
  if (task.predicted) device.publish(*task.predicted);
  device.close_step(task.step);
}

}  // namespace

const Codelet codelets::correct_and_predict =
    codelet_of<run_correct_and_predict>("correctAndPredict", 1, correct_and_predict_on_device);

}  // namespace tacet
