// The shifted and fused step of one cluster: the function timeStep of Algorithm 2.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::correct_and_predict{
    .name = "correctAndPredict",
    .priority = 1,
    .declare =
        [](Accesses& accesses, const Task& task) {
          accesses.own(Data::solution, Mode::modify);
          accesses.own(Data::update, Mode::modify);
          accesses.own(Data::hull, Mode::modify);
          accesses.read_neighbours_faces(task.step);
          if (task.next) accesses.write_faces(*task.next);
        },
    .run =
        [](Workplace& place, const Task& task) {
          const Tasks tasks(place.scheme, task.cluster);
          double flops = 0;
          tasks.for_each_batch([&](CellRange cells) {
            flops += tasks.solve_riemann(cells, task.step);  // the faces touched for the first time
            flops += tasks.integrate_face(cells, task.step);
            flops += tasks.update(cells);
            if (!task.next) return;
            tasks.prefetch_after(cells, task.step);
            flops += tasks.predict_and_extrapolate(cells, *task.next);
          });
          return flops;
        }};

}  // namespace tacet
