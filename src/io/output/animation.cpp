#include "io/output/animation.hpp"

#include <gif_lib.h>

#include <unordered_map>
#include <utility>

#include "support/error.hpp"

namespace tacet {
namespace {

int append_to_string(GifFileType* file, const GifByteType* bytes, int size) {
  static_cast<std::string*>(file->UserData)->append(reinterpret_cast<const char*>(bytes), size);
  return size;
}

void require_gif(bool succeeded) {
  if (!succeeded) throw RunError("cannot encode an animation. Set output.every = off.");
}

GifColorType parts_of(std::uint32_t colour) {
  return {static_cast<GifByteType>(colour >> 16), static_cast<GifByteType>(colour >> 8),
          static_cast<GifByteType>(colour)};
}

void put_start(GifFileType* file, const Canvas& canvas, std::span<const std::uint32_t> palette) {
  std::vector<GifColorType> colours;
  std::ranges::transform(palette, std::back_inserter(colours), parts_of);
  const ColorMapObject map{256, 8, false, colours.data()};
  EGifSetGifVersion(file, true);
  constexpr std::array<GifByteType, 3> for_ever{1, 0, 0};
  require_gif(EGifPutScreenDesc(file, canvas.width(), canvas.height(), 8, 0, &map) == GIF_OK &&
              EGifPutExtensionLeader(file, APPLICATION_EXT_FUNC_CODE) == GIF_OK &&
              EGifPutExtensionBlock(file, 11, "NETSCAPE2.0") == GIF_OK &&
              EGifPutExtensionBlock(file, 3, for_ever.data()) == GIF_OK &&
              EGifPutExtensionTrailer(file) == GIF_OK);
}

GifPixelType nearest_of(std::span<const std::uint32_t> palette, std::uint32_t colour) {
  const auto distance = [a = parts_of(colour)](std::uint32_t other) {
    const GifColorType b = parts_of(other);
    return std::abs(a.Red - b.Red) + std::abs(a.Green - b.Green) + std::abs(a.Blue - b.Blue);
  };
  return static_cast<GifPixelType>(std::ranges::min_element(palette, {}, distance) -
                                   palette.begin());
}

void put_image(GifFileType* file, const Canvas& canvas, std::span<const std::uint32_t> palette,
               double seconds) {
  const GraphicsControlBlock control{DISPOSE_DO_NOT, false, static_cast<int>(100 * seconds),
                                     NO_TRANSPARENT_COLOR};
  std::array<GifByteType, 4> extension{};
  EGifGCBToExtension(&control, extension.data());
  std::unordered_map<std::uint32_t, GifPixelType> known;
  std::vector<GifPixelType> numbers;
  for (const std::uint32_t pixel : canvas.pixels()) {
    const auto [entry, is_new] = known.try_emplace(pixel & 0xFFFFFF);
    if (is_new) entry->second = nearest_of(palette, entry->first);
    numbers.push_back(entry->second);
  }
  require_gif(EGifPutExtension(file, GRAPHICS_EXT_FUNC_CODE, 4, extension.data()) == GIF_OK &&
              EGifPutImageDesc(file, 0, 0, canvas.width(), canvas.height(), false, nullptr) ==
                  GIF_OK &&
              EGifPutLine(file, numbers.data(), static_cast<int>(numbers.size())) == GIF_OK);
}

}  // namespace

GifFrame::GifFrame(const Canvas& canvas, std::vector<std::uint32_t> palette, double seconds) {
  palette.resize(256);
  std::string bytes;
  const std::unique_ptr<GifFileType, void (*)(GifFileType*)> file(
      EGifOpen(&bytes, append_to_string, nullptr),
      [](GifFileType* open) { EGifCloseFile(open, nullptr); });
  require_gif(file != nullptr);
  put_start(file.get(), canvas, palette);
  start = std::exchange(bytes, {});
  put_image(file.get(), canvas, palette, seconds);
  image = std::exchange(bytes, {});
}

}  // namespace tacet
