// Makes the update the solution, checks it, and finds its admissible step.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::update{.name = "update",
                               .priority = 3,
                               .declare =
                                   [](Accesses& accesses, const Task& /*task*/) {
                                     accesses.own(Data::update, Mode::read);
                                     accesses.own(Data::hull, Mode::read);
                                     accesses.own(Data::solution, Mode::modify);
                                   },
                               .run =
                                   [](Workplace& place, const Task& task) {
                                     const Tasks tasks(place.scheme, task.cluster);
                                     return tasks.update(tasks.all());
                                   }};

}  // namespace tacet
