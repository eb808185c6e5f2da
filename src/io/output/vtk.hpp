// Snapshots for ParaView, in VTK's XML formats.
#pragma once

#include "io/files.hpp"
#include "state/scheme.hpp"

namespace tacet {

struct Frame {
  double time;
  std::string file;  ///< Within the output folder.
};

/// Writes STEM.vtu, or on several ranks a piece each and STEM.pvtu, and returns that name.
/// All ranks call this.
std::string write_snapshot(const Scheme& scheme, const Path& directory, const std::string& stem);

void write_frame_index(const Path& path, const std::vector<Frame>& frames);

}  // namespace tacet
