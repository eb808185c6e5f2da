// What a run cannot vouch for, although it can go on.
#pragma once

#include "io/case/package.hpp"

namespace tacet {

/// From degree 4 on, ADER-DG lets some waves grow a little in each step. After this many steps one
/// that cannot leave the box may be a quarter larger.
std::int64_t steps_until_weak_growth(const Settings& settings);
std::string of_weak_growth(const Settings& settings);

std::string of_fixed_step(const Step& step, double admissible);
std::string of_long_step(const Step& step);
std::string advice_on_failure(const Settings& settings);

/// Of the settings, and of what the first mesh misses. All ranks call this.
void warn_of_case(const Settings& settings, const Discretisation& method, const Mesh& mesh,
                  Warnings& warnings);

/// Scans the formulas in t, and warns of what the steps may miss. All ranks call this.
StepCaps caps_for(const Settings& settings, Warnings& warnings);

}  // namespace tacet
