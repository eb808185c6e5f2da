#pragma once

#include "io/trace/replay.hpp"
#include "runtime/policies.hpp"

namespace tacet {

/// Why no policy can be replayed on this machine, if so.
std::optional<std::string> obstacle_to_policies(const Machine& machine);

/// The seconds that a graph's trace would take, if this policy ordered its tasks. Throws
/// a `std::runtime_error` that says why it cannot be replayed.
double replay_policy(const Trace& trace, const Scheduling& scheduling, const Machine& machine);

}  // namespace tacet
