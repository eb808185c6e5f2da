// The rest of a fused step with the limiter: it limits, and predicts the cells that had to wait.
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

}  // namespace

const Codelet codelets::limit_and_predict = codelet_of<run_limit_and_predict>("limitAndPredict", 2);

}  // namespace tacet
