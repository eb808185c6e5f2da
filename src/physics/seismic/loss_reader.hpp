#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"
#include "io/messages.hpp"
#include "physics/seismic/losses.hpp"

namespace tacet {

struct LossyGround {
  AbsorbingLayer layer;
  Attenuation attenuation;

  [[nodiscard]] bool has_losses() const {
    return layer.exists() || !attenuation.frequencies.empty();
  }
};

/// Once the material, the sides and the scheme are read. Attenuation changes the material.
LossyGround read_losses(Reader& reader, Settings& settings);

/// Of absorbing layers, attenuation and SAC files. All ranks call this.
void warn_of_seismic_case(const Settings& settings, const LossyGround& ground,
                          const Discretisation& method, const Mesh& mesh, Warnings& warnings);

}  // namespace tacet
