// Evaluates the refinement criterion.
#include "runtime/codelet.hpp"

namespace tacet {

const Codelet codelets::indicate{
    .name = "indicate",
    .priority = 1,
    .declare = [](Accesses& accesses,
                  const Task& /*task*/) { accesses.own(Data::solution, Mode::read); },
    .run = [](Workplace& place,
              const Task& task) { return place.indicator->measure(task.cluster); }};

}  // namespace tacet
