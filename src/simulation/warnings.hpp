// What a run cannot vouch for, although it can go on.
#pragma once

#include <string>
#include <vector>

#include "io/case/settings.hpp"
#include "mesh/mesh.hpp"
#include "state/discretisation.hpp"
#include "stepping/scan.hpp"

namespace tacet {

/// All ranks add the same. A process prints each once, however many runs it makes.
class Warnings {
 public:
  void add(const std::string& text);
  [[nodiscard]] const std::vector<std::string>& all() const { return all_; }

 private:
  std::vector<std::string> all_;
};

/// "a", "a and b", or "a, b, c and 7 more".
std::string some_of(const std::vector<std::string>& names);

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
