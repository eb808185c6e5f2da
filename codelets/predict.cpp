// The space-time predictor of a cluster, with `integrateVolume`.
#include "runtime/batches.hpp"

namespace tacet {
namespace {

double run_predict(const Context& context, const Task& task, const Solution& solution,
                   Update& update, Prediction& prediction) {
  prediction.borrow(context);
  double flops = 0;
  for_each_batch(context, [&](CellRange cells) {
    flops += predict_in_order(context, cells, *task.predicted, solution, update,
                              prediction.of_batch(cells));
  });
  return flops;
}

}  // namespace

const Codelet codelets::predict = codelet_of<run_predict>("predict", 5);

}  // namespace tacet
