#pragma once

#include <gif_lib.h>

#include <unordered_map>

#include "io/files.hpp"
#include "io/output/canvas.hpp"

namespace tacet {

/// A GIF that loops. Its frames are of one size, and share 256 colours.
class Animation {
 public:
  Animation(std::ostream& out, std::vector<std::uint32_t> palette);

  void add(const Canvas& frame, double seconds);

 private:
  void start(const Canvas& first);
  [[nodiscard]] GifPixelType nearest(std::uint32_t colour);

  struct Closer {
    void operator()(GifFileType* file) const { EGifCloseFile(file, nullptr); }
  };
  std::unique_ptr<GifFileType, Closer> file_;
  std::vector<std::uint32_t> palette_;
  std::unordered_map<std::uint32_t, GifPixelType> known_;
  bool has_started_ = false;
};

}  // namespace tacet
