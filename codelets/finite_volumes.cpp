// Redoes the step of the troubled cells on their subcells.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::finite_volumes{
    .name = "finiteVolumes",
    .priority = 7,
    .declare =
        [](Accesses& accesses, const Task& /*task*/) {
          accesses.own(Data::halo, Mode::read);
          accesses.read_neighbours_halos();
          accesses.own(Data::solution, Mode::modify);
        },
    .run = [](Workplace& place,
              const Task& task) { return place.limiter->solve_finite_volumes(task.cluster); }};

}  // namespace tacet
