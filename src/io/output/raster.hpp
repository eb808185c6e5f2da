#pragma once

#include "io/case/quantity.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// The plane that pictures show, and its pixels.
struct View {
  View(const Domain& domain, Slice plane);

  Slice slice;
  std::array<int, 2> axes{};    ///< To the right, and upwards.
  std::array<Point, 2> bounds;  ///< Of the domain, in space.
  bool is_mapped;
  std::array<int, 2> size{};
};

/// Through the first source, or else where the initial data vary, and in the middle if they do so
/// there too.
Slice telling_slice(const Problem& problem, int variables);

/// One quantity at the pixels of a view. Rows count upwards.
struct Raster {
  /// What a pixel knows of its cell.
  struct Mark {
    std::uint8_t level : 4;
    bool limited : 1;
    bool on_edge : 1;     ///< The upper or the right one.
    bool is_large : 1;    ///< Lines round the cell would hide little.
    bool is_outside : 1;  ///< There is no cell.
  };

  double time = 0;
  std::vector<double> values;
  std::vector<Mark> marks;

  /// A run keeps its rasters until it knows the scale that they share.
  void save(const Path& path) const;
  static std::optional<Raster> load(const Path& path, const View& view);
};

/// The pixels of each cell in a view, which the root gets. All ranks call this.
std::vector<Message> gather_tiles(const Scheme& scheme, const View& view, const Quantity& quantity,
                                  double time);
Raster raster_of_tiles(std::vector<Message> parts, const View& view, double time);

}  // namespace tacet
