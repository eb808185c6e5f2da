// Adds the fluxes through the faces to the update.
#include "devices/device_task.hpp"
#include "runtime/codelet.hpp"
#include "tasks/corrector.hpp"

namespace tacet {
namespace {

double run_integrate_face(const Context& context, const Task& task, Hull& hull, Update& update) {
  return integrate_face(context, context.cluster.all(), task.step, hull, update);
}

void integrate_face_on_device(const Context& /*context*/, const Task& task, DeviceTask& device) {
  device.integrate_face(task.step);
}

}  // namespace

const Codelet codelets::integrate_face =
    codelet_of<run_integrate_face>("integrateFace", 2, integrate_face_on_device);

}  // namespace tacet
