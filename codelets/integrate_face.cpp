// Adds the fluxes through the faces to the update.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::integrate_face{.name = "integrateFace",
                                       .priority = 2,
                                       .declare =
                                           [](Accesses& accesses, const Task& /*task*/) {
                                             accesses.own(Data::hull, Mode::modify);
                                             accesses.own(Data::update, Mode::modify);
                                           },
                                       .run =
                                           [](Workplace& place, const Task& task) {
                                             const Tasks tasks(place.scheme, task.cluster);
                                             return tasks.integrate_face(tasks.all(), task.step);
                                           }};

}  // namespace tacet
