// What a case cannot be vouched for in, as far as that is known before its first step.
#pragma once

#include "devices/choice.hpp"
#include "io/case/package.hpp"
#include "io/summary.hpp"

namespace tacet {

/// Of the settings, and of what the first mesh misses. All ranks call this.
void warn_of_case(const Settings& settings, const Discretisation& method, const Mesh& mesh,
                  Warnings& warnings);

/// Scans the formulas in t, and warns of what the steps may miss. All ranks call this.
StepCaps caps_for(const Settings& settings, Warnings& warnings);

/// Of a policy that hides one of StarPU's, and of priorities that it does not take. Unless the case
/// gives any, that is only worth a note.
void warn_of_policy(const Scheduling& scheduling, const PolicyInForce& policy, bool with_note,
                    Warnings& warnings);

/// Of keys for devices that have no effect. `runs_alone` is as below.
void warn_of_idle_devices(const Settings& settings, const DeviceChoice& devices, bool runs_alone,
                          Warnings& warnings);

/// Says what keeps clusters on the CPU. Unless that is all of them, it is only worth a note. All
/// ranks call this.
void warn_of_obstacles(const DeviceChoice& devices, const Scheme& scheme, bool with_note,
                       Warnings& warnings);

/// After a run in which no task had a priority of the case. A traversal that runs only as the
/// yardstick of a graph needs no such warning.
void warn_of_idle_priorities(const Settings& settings, const Summary& summary, bool runs_alone,
                             Warnings& warnings);

}  // namespace tacet
