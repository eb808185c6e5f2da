// The Riemann problems on all faces of a cluster. Those on a border are solved by both sides.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::solve_riemann{.name = "solveRiemann",
                                      .priority = 1,
                                      .declare =
                                          [](Accesses& accesses, const Task& task) {
                                            accesses.own(Data::solution, Mode::read);
                                            accesses.own(Data::hull, Mode::modify);
                                            accesses.read_neighbours_faces(task.step);
                                          },
                                      .run =
                                          [](Workplace& place, const Task& task) {
                                            const Tasks tasks(place.scheme, task.cluster);
                                            return tasks.solve_riemann(tasks.all(), task.step);
                                          }};

}  // namespace tacet
