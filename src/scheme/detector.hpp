#pragma once

#include "scheme/scheme.hpp"

namespace tacet {

/// The paper's `Admissible` task: surveys a cell's candidate solution, and marks the cell troubled
/// if it is not finite, not physical, or breaks the relaxed maximum principle. A limited cell that
/// passes returns to DG.
void survey_and_check(Scheme& scheme, int cluster, int cell);

}  // namespace tacet
