// What a case cannot be vouched for in, as far as that is known before its first step.
#pragma once

#include "io/case/package.hpp"

namespace tacet {

/// Of the settings, and of what the first mesh misses. All ranks call this.
void warn_of_case(const Settings& settings, const Discretisation& method, const Mesh& mesh,
                  Warnings& warnings);

/// Scans the formulas in t, and warns of what the steps may miss. All ranks call this.
StepCaps caps_for(const Settings& settings, Warnings& warnings);

}  // namespace tacet
