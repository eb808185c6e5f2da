// The space-time predictor of a cluster, with `integrateVolume`.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::predict{.name = "predict",
                                .priority = 4,
                                .declare =
                                    [](Accesses& accesses, const Task& /*task*/) {
                                      accesses.own(Data::solution, Mode::read);
                                      accesses.own(Data::update, Mode::modify);
                                    },
                                .run =
                                    [](Workplace& place, const Task& task) {
                                      const Tasks tasks(place.scheme, task.cluster);
                                      return tasks.predict(tasks.all(), task.step,
                                                           place.predictions.lend(task.cluster));
                                    }};

}  // namespace tacet
