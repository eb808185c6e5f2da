// The paper's STP step as one task: `predict` and `extrapolate`.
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

}  // namespace

const Codelet codelets::predictor = codelet_of<run_predictor>("predictor", 5);

}  // namespace tacet
