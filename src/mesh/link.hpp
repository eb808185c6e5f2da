#pragma once

#include "mesh/directory.hpp"

namespace tacet {

/// Finds the faces and borders of a cluster, all of whose neighbours are in the directory.
void link(Cluster& cluster, const Spacetree& tree, const Directory& directory);

}  // namespace tacet
