#pragma once

#include "state/patches.hpp"

namespace tacet {

/// The paper's `Admissible` task, for a candidate that has been surveyed: whether it is finite and
/// physical, and keeps the relaxed maximum principle.
bool is_admissible(const Context& context, int cell, const double* candidate, const Hull& hull,
                   const Solution& surveyed, const Patches& patches);

}  // namespace tacet
