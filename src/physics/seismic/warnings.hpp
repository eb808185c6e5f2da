#pragma once

#include "io/messages.hpp"
#include "physics/seismic/loss_reader.hpp"

namespace tacet {

/// Of absorbing layers, attenuation and SAC files. All ranks call this.
void warn_of_seismic_case(const Settings& settings, const LossyGround& ground,
                          const Discretisation& method, const Mesh& mesh, Warnings& warnings);

}  // namespace tacet
