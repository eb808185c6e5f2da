// Snapshots for ParaView, in VTK's XML formats.
#pragma once

#include "io/writer.hpp"
#include "state/scheme.hpp"

namespace tacet {

struct Frame {
  double time;
  std::string file;  ///< Within the output folder.
};

struct Snapshot {
  std::string file;
  std::string
      index;  ///< Of several ranks: the root's text for that file, once all pieces are there.
};

/// Has STEM.vtu written, or on several ranks a piece each for STEM.pvtu. All ranks call this.
Snapshot write_snapshot(const Scheme& scheme, const Path& directory, const std::string& stem,
                        Writer& writer);

void write_frame_index(const Path& path, const std::vector<Frame>& frames);

/// How the cells of one basis become VTK cells: a polynomial one Lagrange cell with equally spaced
/// points, and subcells a box each. No point is shared, as the solution jumps between cells.
struct VtkCells {
  explicit VtkCells(const Basis& basis);

  [[nodiscard]] int points() const { return count(connectivity); }
  [[nodiscard]] int points_per_cell() const { return points() / cells; }

  std::vector<double> places;  ///< Along each axis of the unit cell. The points are their grid.
  Matrix sampling;
  int cells;
  std::uint8_t type;
  std::vector<int> connectivity;
};

}  // namespace tacet
