#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"

namespace tacet {

/// Attenuation and the absorbing layer, once the material, the sides and the scheme are read.
void read_losses(Reader& reader, Settings& settings);

}  // namespace tacet
