// Adds the fluxes through the faces to the update.
#include "runtime/codelet.hpp"
#include "tasks/corrector.hpp"

namespace tacet {
namespace {

double run_integrate_face(const Context& context, const Task& task, Hull& hull, Update& update) {
  return integrate_face(context, context.cluster.all(), task.step, hull, update);
}

}  // namespace

const Codelet codelets::integrate_face = codelet_of<run_integrate_face>("integrateFace", 2);

}  // namespace tacet
