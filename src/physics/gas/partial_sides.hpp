#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"

namespace tacet {

/// Gives each side that may be `partial` its values, and its rule for the other variables.
void read_partial_sides(Reader& reader, Settings& settings);

}  // namespace tacet
