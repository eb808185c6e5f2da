#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"
#include "io/messages.hpp"
#include "physics/seismic/losses.hpp"

namespace tacet {

struct LossyGround {
  AbsorbingLayer layer;
  Attenuation attenuation;
  std::function<std::string(const Point&)>
      doubt_at;  ///< Of a Q that is not the given one, or empty.

  [[nodiscard]] bool has_losses() const {
    return layer.exists() || !attenuation.frequencies.empty();
  }
};

/// Once the material, the sides and the scheme are read. Attenuation changes the material.
LossyGround read_losses(Reader& reader, Settings& settings);

/// Of absorbing layers, attenuation and SAC files. All ranks call this.
void warn_of_seismic_case(const Settings& settings, const LossyGround& ground,
                          const Discretisation& method, const Mesh& mesh, Warnings& warnings);

struct Seismogram {
  std::string station;
  Point position;
  char direction;  ///< E, N or Z.
  bool is_displacement;
  double start;
  double interval;
  std::span<const double> values;
};

/// In version 6 of the binary format of the Seismic Analysis Code, with t = 0 at the start of 1970.
void write_sac(const Path& path, const Seismogram& seismogram);

}  // namespace tacet
