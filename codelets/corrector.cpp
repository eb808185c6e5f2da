// The paper's Corrector step as one task: `integrateFace` and `update`.
#include "tasks/corrector.hpp"
#include "runtime/batches.hpp"

namespace tacet {
namespace {

double run_corrector(const Context& context, const Task& task, Hull& hull, Update& update,
                     Solution& solution, Patches& patches, VerdictsOut& verdicts) {
  double flops = 0;
  for_each_batch(context, [&](CellRange cells) {
    flops += integrate_face(context, cells, task.step, hull, update);
    flops += take_update(context, cells, task.step, update, hull, solution, patches);
  });
  return flops + close_update(context, task.step, solution, patches, verdicts);
}

}  // namespace

const Codelet codelets::corrector = codelet_of<run_corrector>("corrector", 3);

}  // namespace tacet
