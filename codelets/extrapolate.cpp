// Brings a prediction to the faces, after which it is dropped.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::extrapolate{
    .name = "extrapolate",
    .priority = 5,
    .declare =
        [](Accesses& accesses, const Task& task) {
          accesses.own(Data::solution, Mode::read);
          accesses.own(Data::update, Mode::read);  // stands for the prediction too
          accesses.own(Data::hull, Mode::modify);
          accesses.write_faces(task.step);
        },
    .run =
        [](Workplace& place, const Task& task) {
          const Tasks tasks(place.scheme, task.cluster);
          const double flops = tasks.extrapolate(task.step, place.predictions.lent(task.cluster));
          place.predictions.take_back(task.cluster);
          return flops;
        }};

}  // namespace tacet
