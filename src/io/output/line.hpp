#pragma once

#include "io/case/settings.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// The solution along `output.line`, as line.csv and line.png. All ranks call this.
void write_line(const Scheme& scheme, const OutputOptions& options, const std::string& title);

}  // namespace tacet
