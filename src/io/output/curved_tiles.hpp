// The pixels of a mapped mesh. Each cell is sampled more finely than they are, and each pixel takes
// the sample that is nearest to its centre.
#pragma once

#include "io/output/raster.hpp"

namespace tacet {

void put_curved_tile(const Scheme& scheme, const CellView& cell, const View& view,
                     const Quantity& quantity, double time, Message& out);
void take_curved_tiles(std::vector<Message>& parts, Raster& raster);

}  // namespace tacet
