#pragma once

#include "io/case/settings.hpp"
#include "io/output/colours.hpp"
#include "io/output/raster.hpp"

namespace tacet {

/// A raster with its axes, a colour bar, the mesh, and the sources and receivers.
Canvas draw_picture(const Settings& settings, const View& view, const Quantity& quantity,
                    const Raster& raster, const ColourScale& colours);

/// All colours that such a picture has many pixels of.
std::vector<std::uint32_t> palette_of(const ColourScale& colours);

}  // namespace tacet
