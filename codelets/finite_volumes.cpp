// Redoes the step of the troubled cells on their subcells, and mends that of their neighbours.
#include "runtime/codelet.hpp"
#include "tasks/limiter.hpp"

namespace tacet {
namespace {

double run_finite_volumes(const Context& context, const Task& task, const HullsIn& neighbours,
                          const VerdictsIn& verdicts, Hull& hull, Solution& solution,
                          Patches& patches) {
  return limit(context, task.step, neighbours, verdicts, hull, solution, patches);
}

}  // namespace

const Codelet codelets::finite_volumes = codelet_of<run_finite_volumes>("finiteVolumes", 4);

}  // namespace tacet
