#include "io/output/album.hpp"

#include "io/output/animation.hpp"

namespace tacet {
namespace {

Slice slice_for(const Settings& settings) {
  std::optional<Slice> slice = settings.output.pictures.slice;
  ranks::agree([&] {
    if (!slice) slice = telling_slice(settings.problem, settings.physics->variables());
  });
  return slice.value_or(Slice{});
}

/// It covers the last frame and three quarters of all. The first moments of a blast would otherwise
/// leave no colour for the rest.
Range shared_extent(const std::vector<Range>& extents) {
  const std::size_t rank = 3 * (extents.size() - 1) / 4;
  std::vector<Range> sorted = extents;
  std::ranges::sort(sorted, std::greater{}, &Range::low);
  const double low = std::min(sorted[rank].low, extents.back().low);
  std::ranges::sort(sorted, {}, &Range::high);
  return {low, std::max(sorted[rank].high, extents.back().high)};
}

}  // namespace

Album::Album(const Settings& settings, const Scheme& scheme)
    : settings_(settings),
      scheme_(scheme),
      quantities_(settings.output.pictures.quantities),
      view_(settings.problem.domain, slice_for(settings)) {}

Path Album::file_of(int quantity, std::optional<int> frame, const char* extension) const {
  return settings_.output.directory /
         fmt::format("solution{}{}.{}", quantity > 0 ? '_' + quantities_[quantity].name : "",
                     frame ? fmt::format("_{:04}", *frame) : "", extension);
}

/// A restart that shows something else finds none.
Path Album::raster_of(int quantity, int frame) const {
  const std::string shown =
      fmt::format("{} {} {}", quantities_[quantity].title, view_.slice.axis, view_.slice.place);
  Hash hash;
  for (const char c : shown) hash.add(c);
  return settings_.output.directory / ".frames" / fmt::format("{:016x}_{}", hash.value(), frame);
}

void Album::draw(double time, std::optional<int> frame, Writer& writer) const {
  for (int q = 0; q < count(quantities_); ++q) {
    std::vector<Message> tiles = gather_tiles(scheme_, view_, quantities_[q], time);
    if (!ranks::is_root()) continue;
    writer.add(
        sizeof(double) * view_.size[0] * view_.size[1],
        [this, q, frame, time, tiles = std::move(tiles)]() mutable {
          const Raster raster = raster_of_tiles(std::move(tiles), view_, time);
          write_picture(q, frame, raster);
        },
        Writer::core);
  }
}

void Album::write_picture(int quantity, std::optional<int> frame, const Raster& raster) const {
  const Quantity& shown = quantities_[quantity];
  const ColourScale colours(shown, extent_to_show(raster.values, shown.logarithmic));
  const std::string png = draw_picture(settings_, view_, shown, raster, colours).as_png();
  write_text(file_of(quantity, std::nullopt, "png"), png);
  if (!frame) return;
  write_text(file_of(quantity, frame, "png"), png);
  prepare_directory(raster_of(quantity, *frame).parent_path(), 0);
  raster.save(raster_of(quantity, *frame));
}

void Album::finish(const std::vector<Frame>& frames, int first, bool may_resume) const {
  ranks::on_root([&] {
    for (int q = 0; q < count(quantities_); ++q) finish_quantity(q, frames, first);
    std::error_code ignored;
    for (int i = 0; !may_resume && i < count(frames) * count(quantities_); ++i)
      std::filesystem::remove(raster_of(i / count(frames), i % count(frames)), ignored);
    std::filesystem::remove(raster_of(0, 0).parent_path(), ignored);  // only if it is empty
  });
}

void Album::finish_quantity(int quantity, const std::vector<Frame>& frames, int first) const {
  const Quantity& shown = quantities_[quantity];
  // A worker holds some tens of megabytes for a frame, so only a few frames are worked on at once.
  const int at_once = std::min(4, team::size());
  const auto for_each_raster = [&](const auto& make, const auto& take) {
    for (int start = first; start < count(frames); start += at_once) {
      std::vector<std::optional<decltype(make(0, Raster{}))>> made(
          std::min(at_once, count(frames) - start));
      team::for_each(count(made), [&](int i) {
        const std::optional<Raster> raster = Raster::load(raster_of(quantity, start + i), view_);
        if (raster && raster->time == frames[start + i].time) made[i] = make(start + i, *raster);
      });
      for (const auto& each : made) {
        if (each) take(*each);
      }
    }
  };
  std::vector<Range> extents;
  for_each_raster(
      [&](int /*frame*/, const Raster& raster) {
        return extent_to_show(raster.values, shown.logarithmic);
      },
      [&](Range extent) { extents.push_back(extent); });
  if (extents.size() < 2) return;
  const ColourScale colours(shown, shared_extent(extents));
  const bool is_animated = std::isfinite(settings_.time.output_every);
  const auto redraw = [&](int frame, const Raster& raster) {
    const Canvas canvas = draw_picture(settings_, view_, shown, raster, colours);
    write_text(file_of(quantity, frame, "png"), canvas.as_png());
    return is_animated
               ? GifFrame(canvas, palette_of(colours), std::clamp(5.0 / count(extents), 0.04, 0.5))
               : GifFrame();
  };
  if (!is_animated) return for_each_raster(redraw, [](const GifFrame&) {});
  write_stream(file_of(quantity, std::nullopt, "gif"), [&](std::ostream& out) {
    for_each_raster(redraw, [&](const GifFrame& frame) {
      out << (out.tellp() == 0 ? frame.start : "") << frame.image;
    });
    out << GifFrame::end;
  });
}

}  // namespace tacet
