// What a run cannot vouch for, although it can go on.
#pragma once

#include <string>
#include <vector>

#include "io/case/settings.hpp"
#include "scheme/scan.hpp"

namespace tacet {

/// All ranks add the same. A process prints each once, however many runs it makes.
class Warnings {
 public:
  void add(const std::string& text);
  [[nodiscard]] const std::vector<std::string>& all() const { return all_; }

 private:
  std::vector<std::string> all_;
};

/// Scans the formulas in t, and warns of what the steps may miss. All ranks call this.
StepCaps caps_for(const Settings& settings, Warnings& warnings);

}  // namespace tacet
