// What the commands share that set engines and schedulers side by side.
#pragma once

#include "cli/commands.hpp"
#include "comparison/compare.hpp"

namespace tacet {

/// Both are empty if the command line names none.
std::vector<std::string> engines_of(const Invocation& invocation);
std::vector<std::string> schedulers_of(const Invocation& invocation, const CaseFile& file);

std::vector<Command::Option> contest_options_and(const std::vector<Command::Option>& more);
CompareRequest contest_of(const Invocation& invocation, const CaseFile& file);

/// Of a busy machine, or a time that was up too soon.
void warn_of_contest(const Comparison& comparison);

}  // namespace tacet
