#pragma once

#include "io/output/canvas.hpp"

namespace tacet {

/// A frame of a GIF that loops, encoded by itself so that any thread can make it. The file is one
/// `start`, all images and the `end`. Its frames must be of one size, and share 256 colours.
struct GifFrame {
  GifFrame() = default;
  GifFrame(const Canvas& canvas, std::vector<std::uint32_t> palette, double seconds);

  std::string start;
  std::string image;
  static constexpr char end = ';';
};

}  // namespace tacet
