#pragma once

#include <span>

#include "io/files.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {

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
