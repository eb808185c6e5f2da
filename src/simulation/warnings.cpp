#include "simulation/warnings.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "parallel/ranks.hpp"
#include "simulation/progress_line.hpp"

namespace tacet {

void Warnings::add(const std::string& text) {
  static std::set<std::string> told;
  all_.push_back(text);
  if (told.insert(text).second) tell("warning: " + text);
}

StepCaps caps_for(const Settings& settings, Warnings& warnings) {
  const Problem& problem = settings.problem;
  const TimeOptions& time = settings.time;
  if (!problem.sources.empty() && settings.scheme.ader.sharp_flux) {
    warnings.add(
        "under this flux, a point source that heats the gas drives it all out, and the steps may "
        "shrink without end. Use scheme.flux = rusanov.");
  }
  if ((problem.sources.empty() && !problem.boundaries_move) || time.end == 0) return {};
  const bool user_bounds_steps = std::isfinite(time.max_step) || time.rule == StepRule::fixed;
  if (!std::isfinite(time.end)) {
    if (!user_bounds_steps) {
      warnings.add(
          "without time.end, formulas in t cannot be scanned, and a step may pass over what they "
          "do. Give time.end or time.max_step.");
    }
    return {};
  }
  Scan scan;
  ranks::agree([&] { scan = scan_formulas(problem, *settings.physics, time.end); });
  for (const std::string& origin :
       user_bounds_steps ? std::vector<std::string>() : scan.silent_sources) {
    warnings.add(
        fmt::format("{}: this is 0 at all of {} times up to time.end. If it has a shorter burst, "
                    "give a time.max_step that resolves it.",
                    origin, scan_intervals + 1));
  }
  if (time.rule == StepRule::fixed &&
      4 * scan.caps.shortest() < std::min(time.step, time.max_step)) {
    warnings.add(
        fmt::format("a source or boundary changes within {:.3g}, which time.step does not resolve. "
                    "Use time.rule = creeping.",
                    scan.caps.shortest()));
  }
  return scan.caps;
}

}  // namespace tacet
