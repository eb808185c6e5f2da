// The space-time predictor of a cluster, with `integrateVolume`.
#include "runtime/batches.hpp"

namespace tacet {
namespace {

double run_predict(const Site& site, const Task& task, const Solution& solution, Update& update,
                   Prediction& prediction) {
  prediction.borrow(site);
  double flops = 0;
  for_each_batch(site, [&](CellRange cells) {
    flops += predict_in_order(site, cells, *task.predicted, solution, update,
                              prediction.of_batch(cells));
  });
  return flops;
}

}  // namespace

const Codelet codelets::predict = codelet_of<run_predict>("predict", 5);

}  // namespace tacet
