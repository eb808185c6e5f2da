// Where the tasks are not scheduled as the case seems to say.
#pragma once

#include "io/summary.hpp"
#include "simulation/warnings.hpp"

namespace tacet {

/// Of a policy that hides one of StarPU's, and of priorities that it does not take. Unless the case
/// gives any, that is only worth a note.
void warn_of_policy(const Scheduling& scheduling, const PolicyInForce& policy, bool with_note,
                    Warnings& warnings);

/// After a run in which no task had a priority of the case. A traversal that runs only as the
/// yardstick of a graph needs no such warning.
void warn_of_idle_priorities(const Settings& settings, const Summary& summary, bool runs_alone,
                             Warnings& warnings);

}  // namespace tacet
