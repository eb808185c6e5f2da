#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"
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

}  // namespace tacet
