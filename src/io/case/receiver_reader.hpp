#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"

namespace tacet {

/// [receivers], the file of stations, and how they are sampled.
void read_receivers(Reader& reader, Settings& settings);

}  // namespace tacet
