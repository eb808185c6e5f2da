// Brings a prediction to the faces, after which it is dropped.
#include "runtime/batches.hpp"
#include "tasks/halves.hpp"
#include "tasks/predictor.hpp"

namespace tacet {
namespace {

double run_extrapolate(const Site& site, const Task& task, const Solution& solution,
                       const Patches* patches, Prediction& prediction, Hull& hull,
                       HullsOut& borders) {
  double flops = 0;
  for_each_batch(site, [&](CellRange cells) {
    flops += extrapolate(site, listed(cells), prediction.of_batch(cells), solution, hull);
    publish(site, listed(cells), hull, borders);
  });
  prediction.give_back();
  return flops + publish_halves(site, *task.predicted, solution, patches, hull, borders);
}

}  // namespace

const Codelet codelets::extrapolate = codelet_of<run_extrapolate>("extrapolate", 6);

}  // namespace tacet
