#pragma once

#include "io/messages.hpp"
#include "mesh/mesh.hpp"

namespace tacet {

/// Tells of the worst cell, and of where the mesh leaves the given shape. All ranks call this.
void report_on_map(const Mesh& mesh, Warnings& warnings);

}  // namespace tacet
