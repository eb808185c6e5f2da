// The paper's STP step as one task: `predict` and `extrapolate`.
#include "runtime/batches.hpp"

namespace tacet {
namespace {

double run_predictor(const Site& site, const Task& task, const Solution& solution, Update& update,
                     Hull& hull, HullsOut& borders) {
  return BatchPredictor(site, task, solution, update, hull, &borders)(listed(site.cluster.all()));
}

}  // namespace

const Codelet codelets::predictor = codelet_of<run_predictor>("predictor", 5);

}  // namespace tacet
