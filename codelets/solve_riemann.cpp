// The Riemann problems on all faces of a cluster. Those on a border are solved by both sides.
#include "devices/device_task.hpp"
#include "runtime/batches.hpp"

namespace tacet {
namespace {

double run_solve_riemann(const Context& context, const Task& task, const Solution& solution,
                         const HullsIn& neighbours, Hull& hull) {
  return solve_all_riemann(context, task.step, solution, neighbours, hull);
}

void solve_riemann_on_device(const Context& /*context*/, const Task& task, DeviceTask& device) {
  device.solve_riemann(task.step);
}

}  // namespace

const Codelet codelets::solve_riemann =
    codelet_of<run_solve_riemann>("solveRiemann", 1, solve_riemann_on_device);

}  // namespace tacet
