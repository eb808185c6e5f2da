// What finite volumes see beyond the boundary of the domain. `Ghosts` does this for polynomials.
#pragma once

#include "methods/kernels.hpp"

namespace tacet {

/// In the order of the boundary's samples.
enum class GhostPlace { in_next_volume, on_face };

/// What stands opposite a state `inside`.
State image_of(const Physics& physics, const BoundaryArrays& boundary, int point,
               const State& inside, GhostPlace place);

/// For the slope, from the outer layer of volumes and the next. Unless the case prescribes it, it
/// continues the balance with the source.
void fill_volumes_beyond(const Kernels& kernels, const BoundaryArrays& boundary,
                         const std::array<ConstFields, 2>& layers, Fields ghosts);

}  // namespace tacet
