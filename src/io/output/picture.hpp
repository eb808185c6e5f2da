#pragma once

#include <string>
#include <vector>

#include "io/files.hpp"
#include "scheme/scheme.hpp"

namespace tacet {

/// One primitive variable as a PNG, with the mesh, the troubled cells and a colour bar. In 3D it
/// shows the plane in the middle of z. All ranks call this, and the root writes each of `paths`.
void write_picture(const Scheme& scheme, int variable, const std::string& title,
                   const std::vector<Path>& paths);

}  // namespace tacet
