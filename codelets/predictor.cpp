// The paper's STP step as one task: `predict` and `extrapolate`.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::predictor{.name = "predictor",
                                  .priority = 5,
                                  .declare =
                                      [](Accesses& accesses, const Task& task) {
                                        accesses.own(Data::solution, Mode::read);
                                        accesses.own(Data::update, Mode::modify);
                                        accesses.own(Data::hull, Mode::modify);
                                        accesses.write_faces(task.step);
                                      },
                                  .run =
                                      [](Workplace& place, const Task& task) {
                                        const Tasks tasks(place.scheme, task.cluster);
                                        return tasks.predict_and_extrapolate(tasks.all(),
                                                                             task.step);
                                      }};

}  // namespace tacet
