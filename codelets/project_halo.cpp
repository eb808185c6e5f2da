// Rolls troubled cells and their neighbours back, onto subcells.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::project_halo{
    .name = "projectHalo",
    .priority = 6,
    .declare =
        [](Accesses& accesses, const Task& /*task*/) {
          accesses.own(Data::solution, Mode::read);
          accesses.own(Data::halo, Mode::write);
        },
    .run = [](Workplace& place,
              const Task& task) { return place.limiter->project_halo(task.cluster); }};

}  // namespace tacet
