// The paper's Corrector step as one task: `integrateFace` and `update`.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::corrector{.name = "corrector",
                                  .priority = 3,
                                  .declare =
                                      [](Accesses& accesses, const Task& /*task*/) {
                                        accesses.own(Data::hull, Mode::modify);
                                        accesses.own(Data::update, Mode::modify);
                                        accesses.own(Data::solution, Mode::modify);
                                      },
                                  .run =
                                      [](Workplace& place, const Task& task) {
                                        const Tasks tasks(place.scheme, task.cluster);
                                        double flops = 0;
                                        tasks.for_each_batch([&](CellRange cells) {
                                          flops += tasks.integrate_face(cells, task.step);
                                          flops += tasks.update(cells);
                                        });
                                        return flops;
                                      }};

}  // namespace tacet
