#pragma once

#include "support/trace.hpp"

namespace tacet {

/// The longest chain of tasks through all ranks, which all call this. A round starts once the
/// awaited tasks before it have ended.
double critical_path(const Trace& trace);

}  // namespace tacet
