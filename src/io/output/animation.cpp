#include "io/output/animation.hpp"

#include "support/error.hpp"

namespace tacet {
namespace {

int append_to_stream(GifFileType* file, const GifByteType* bytes, int size) {
  static_cast<std::ostream*>(file->UserData)->write(reinterpret_cast<const char*>(bytes), size);
  return size;  // whoever owns the stream looks for its failures
}

void require_gif(bool succeeded) {
  if (!succeeded) throw RunError("cannot encode an animation. Set output.every = off.");
}

GifColorType parts_of(std::uint32_t colour) {
  return {static_cast<GifByteType>(colour >> 16), static_cast<GifByteType>(colour >> 8),
          static_cast<GifByteType>(colour)};
}

}  // namespace

Animation::Animation(std::ostream& out, std::vector<std::uint32_t> palette)
    : file_(EGifOpen(&out, append_to_stream, nullptr)), palette_(std::move(palette)) {
  require_gif(file_ != nullptr);
  palette_.resize(256);
}

void Animation::start(const Canvas& first) {
  std::vector<GifColorType> colours;
  std::ranges::transform(palette_, std::back_inserter(colours), parts_of);
  const ColorMapObject map{256, 8, false, colours.data()};
  EGifSetGifVersion(file_.get(), true);
  constexpr std::array<GifByteType, 3> for_ever{1, 0, 0};
  require_gif(EGifPutScreenDesc(file_.get(), first.width(), first.height(), 8, 0, &map) == GIF_OK &&
              EGifPutExtensionLeader(file_.get(), APPLICATION_EXT_FUNC_CODE) == GIF_OK &&
              EGifPutExtensionBlock(file_.get(), 11, "NETSCAPE2.0") == GIF_OK &&
              EGifPutExtensionBlock(file_.get(), 3, for_ever.data()) == GIF_OK &&
              EGifPutExtensionTrailer(file_.get()) == GIF_OK);
  has_started_ = true;
}

void Animation::add(const Canvas& frame, double seconds) {
  if (!has_started_) start(frame);
  const GraphicsControlBlock control{DISPOSE_DO_NOT, false, static_cast<int>(100 * seconds),
                                     NO_TRANSPARENT_COLOR};
  std::array<GifByteType, 4> extension{};
  EGifGCBToExtension(&control, extension.data());
  std::vector<GifPixelType> numbers;
  for (const std::uint32_t pixel : frame.pixels()) numbers.push_back(nearest(pixel & 0xFFFFFF));
  require_gif(EGifPutExtension(file_.get(), GRAPHICS_EXT_FUNC_CODE, 4, extension.data()) ==
                  GIF_OK &&
              EGifPutImageDesc(file_.get(), 0, 0, frame.width(), frame.height(), false, nullptr) ==
                  GIF_OK &&
              EGifPutLine(file_.get(), numbers.data(), static_cast<int>(numbers.size())) == GIF_OK);
}

GifPixelType Animation::nearest(std::uint32_t colour) {
  const auto [known, is_new] = known_.try_emplace(colour);
  if (!is_new) return known->second;
  const auto distance = [a = parts_of(colour)](std::uint32_t other) {
    const GifColorType b = parts_of(other);
    return std::abs(a.Red - b.Red) + std::abs(a.Green - b.Green) + std::abs(a.Blue - b.Blue);
  };
  return known->second = static_cast<GifPixelType>(
             std::ranges::min_element(palette_, {}, distance) - palette_.begin());
}

}  // namespace tacet
