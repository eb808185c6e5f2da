// Evaluates the refinement criterion.
#include "adaptation/remesh.hpp"
#include "runtime/codelet.hpp"

namespace tacet {
namespace {

double run_indicate(const Context& context, const Task& task, const Patches& patches,
                    Solution& solution) {
  return take_readings(context, task.step.time, patches, solution);
}

}  // namespace

const Codelet codelets::indicate = codelet_of<run_indicate>("indicate", 1);

}  // namespace tacet
