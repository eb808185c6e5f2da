// Fits polynomials to the subcells, and gives their neighbours the finite-volume fluxes.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::reconstruct{
    .name = "reconstruct",
    .priority = 8,
    .declare =
        [](Accesses& accesses, const Task& /*task*/) {
          accesses.own(Data::halo, Mode::read);
          accesses.own(Data::hull, Mode::read);
          accesses.own(Data::solution, Mode::modify);
        },
    .run = [](Workplace& place,
              const Task& task) { return place.limiter->reconstruct(task.cluster); }};

}  // namespace tacet
