// The fused step with the limiter, up to where it needs the neighbours' verdicts. A cell is
// predicted once it and all round it have passed the check, so none is predicted twice.
#include "devices/device_task.hpp"
#include "runtime/batches.hpp"
#include "tasks/corrector.hpp"

namespace tacet {
namespace {

double run_check_and_predict(const Context& context, const Task& task, const HullsIn& neighbours,
                             Solution& solution, Update& update, Hull& hull, Patches& patches,
                             VerdictsOut& verdicts) {
  BatchPredictor predict(context, task, solution, update, hull, nullptr);
  std::vector<int> calm;
  double flops = 0;
  for_each_batch(context, [&](CellRange cells) {
    flops += solve_riemann(context, context.cluster.first_touched_by(cells), task.step, solution,
                           neighbours, hull);
    flops += integrate_face(context, cells, task.step, hull, update);
    flops += take_update(context, cells, task.step, update, hull, solution, patches);
    for (const int cell : context.cluster.enclosed_by(cells)) {
      if (patches.is_calm(cell)) calm.push_back(cell);
    }
    // A batch waits for one turn, in which it is fetched. Two at most are predicted in a turn, so
    // that most turns have one, and can fetch for the next.
    const int due = std::clamp(count(calm) / lane_count - 1, 0, 2) * lane_count;
    const int fetched = due > 0 ? lane_count : 0;
    predict.fetch_after(cells, neighbours);
    flops += predict(std::span(calm).first(due + fetched), fetched);
    calm.erase(calm.begin(), calm.begin() + due);
  });
  flops += predict(calm);
  return flops + close_update(context, task.step, solution, patches, verdicts);
}

void check_and_predict_on_device(const Context& context, const Task& task, DeviceTask& device) {
  device.solve_riemann(task.step);
  device.integrate_face(task.step);
  device.take_update(task.step);
  if (!task.predicted) return;
  device.predict_and_extrapolate(*task.predicted, [&](int cell) {
    return context.cluster.on_border[cell] == 0 && device.patches().is_calm(cell);
  });
}

}  // namespace

const Codelet codelets::check_and_predict =
    codelet_of<run_check_and_predict>("correctAndPredict", 2, check_and_predict_on_device);

}  // namespace tacet
