#include "cli/contest.hpp"

#include "io/case/sections.hpp"
#include "io/messages.hpp"

namespace tacet {

std::vector<std::string> engines_of(const Invocation& invocation) {
  std::vector<std::string> engines;
  for (const auto& [key, value] : invocation.overrides) {
    if (key == "run.engine") engines = {value};
  }
  const auto listed = invocation.option("engines");
  return listed && *listed != "all" ? items_of("engines", *listed) : engines;
}

std::vector<std::string> schedulers_of(const Invocation& invocation, const CaseFile& file) {
  const auto listed = invocation.option("schedulers");
  if (listed != "all") return listed ? items_of("schedulers", *listed) : std::vector<std::string>();
  std::vector<std::string> all;
  for (const Policy& policy : policies_for(file, invocation.catalogue)) all.push_back(policy.name);
  return all;
}

std::vector<Command::Option> contest_options_and(const std::vector<Command::Option>& more) {
  std::vector<Command::Option> options{
      {"engines", "A,B", "the engines (all)"},
      {"schedulers", "A,B|all", "the schedulers of the StarPU engines (the case's)"},
      {"repeat", "N|auto", "the turns, in each of which all run once (3)"},
      {"precision", "SHARE", "auto ends when all ratios are known within this (0.02)"},
      {"seconds", "S", "or with the turn that passes this time (300)"}};
  options.insert(options.end(), more.begin(), more.end());
  return options;
}

CompareRequest contest_of(const Invocation& invocation, const CaseFile& file) {
  CompareRequest request{engines_of(invocation), schedulers_of(invocation, file), {}};
  const bool has_goal = invocation.option("precision") || invocation.option("seconds");
  const bool is_auto = invocation.option("repeat").value_or(has_goal ? "auto" : "") == "auto";
  if (has_goal && !is_auto) {
    throw InputError(
        "command line: --precision and --seconds end --repeat auto, and not a number of turns. "
        "Give one or the other.");
  }
  request.repeats =
      is_auto ? 0 : static_cast<int>(invocation.number("repeat", request.repeats, 1, 1e4, true));
  request.precision = invocation.number("precision", request.precision, 1e-4, 100);
  request.seconds = invocation.number("seconds", request.seconds, 0, 1e7);
  return request;
}

void warn_of_contest(const Comparison& comparison) {
  if (const std::string busy = comparison.conditions.warning(); !busy.empty())
    tell("warning: " + busy);
  if (comparison.ended_by == "time") {
    tell(fmt::format(
        "note: the time was up after {} turns, with some intervals wider than --precision. Give "
        "more --seconds, or fewer steps.",
        comparison.turns()));
  }
}

}  // namespace tacet
