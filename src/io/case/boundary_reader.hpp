#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"

namespace tacet {

/// The formulas are those of the states that the kinds `inflow` and `exact` prescribe.
void read_boundaries(Reader& reader, Settings& settings, const Formulas& inflow,
                     const Formulas& exact);

}  // namespace tacet
