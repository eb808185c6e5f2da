#include "io/output/canvas.hpp"

#include <png.h>

#include "io/case/text.hpp"
#include "support/error.hpp"

namespace tacet {
namespace {

/// One byte that is not UTF-8, as a file's name may have, would stop all further drawing.
std::string printable(std::string words) {
  std::ranges::replace_if(
      words, [valid = is_utf8(words)](unsigned char c) { return c < ' ' || (c > '~' && !valid); },
      '?');
  return words;
}

}  // namespace

Canvas::Canvas(int width, int height)
    : surface_(cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height),
               cairo_surface_destroy),
      pen_(cairo_create(surface_.get()), cairo_destroy) {
  fill({0, 0, 1.0 * width, 1.0 * height}, {1, 1, 1});
  cairo_select_font_face(pen(), "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_font_options_t* options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_set_font_options(pen(), options);
  cairo_font_options_destroy(options);
}

void Canvas::set_colour(const Colour& colour, double opacity) const {
  cairo_set_source_rgba(pen(), colour[0], colour[1], colour[2], opacity);
}

void Canvas::fill(const Rectangle& area, const Colour& colour) const {
  set_colour(colour);
  cairo_rectangle(pen(), area.x, area.y, area.width, area.height);
  cairo_fill(pen());
}

void Canvas::text(double x, double y, const std::string& words, Align align, double size) const {
  const std::string plain = printable(words);
  set_colour({0.1, 0.1, 0.1});
  cairo_set_font_size(pen(), size);
  cairo_text_extents_t extents{};
  cairo_text_extents(pen(), plain.c_str(), &extents);
  cairo_move_to(pen(), x - extents.x_advance * static_cast<int>(align) / 2, y + 0.35 * size);
  cairo_show_text(pen(), plain.c_str());
  cairo_new_path(pen());
}

void Canvas::label(double x, double y, const std::string& words) const {
  constexpr double size = 12;
  cairo_set_font_size(pen(), size);
  cairo_text_extents_t extents{};
  cairo_text_extents(pen(), printable(words).c_str(), &extents);
  const double width = std::ceil(extents.x_advance) + 4;
  fill({std::round(x - width / 2), std::round(y) - 7, width, 15}, {1, 1, 1});
  text(x, y, words, Align::centre, size);
}

void Canvas::axes(const Rectangle& area, const Scale& x, const Scale& y) const {
  constexpr Colour grey{0.3, 0.3, 0.3};
  const double bottom = area.y + area.height;
  for (const auto& [share, label] : x.ticks(static_cast<int>(area.width / 90))) {
    const double at = std::floor(area.x + share * area.width);
    fill({at, bottom, 1, 5}, grey);
    text(at, bottom + 15, label, Align::centre);
  }
  for (const auto& [share, label] : y.ticks(static_cast<int>(std::min(area.height / 35, 12.0)))) {
    const double at = std::floor(bottom - share * area.height);
    fill({area.x - 5, at, 5, 1}, grey);
    text(area.x - 8, at, label, Align::right);
  }
  set_colour(grey);
  cairo_set_line_width(pen(), 1);
  cairo_rectangle(pen(), area.x - 0.5, area.y - 0.5, area.width + 1, area.height + 1);
  cairo_stroke(pen());
}

std::span<std::uint32_t> Canvas::pixels() const {
  cairo_surface_flush(surface_.get());
  return {reinterpret_cast<std::uint32_t*>(cairo_image_surface_get_data(surface_.get())),
          static_cast<std::size_t>(width()) * height()};
}

/// Cairo's own writer packs harder, which would take most of the time of a picture.
std::string Canvas::as_png() const {
  std::vector<std::array<png_byte, 3>> rgb;
  for (const std::uint32_t pixel : pixels())
    rgb.push_back({png_byte(pixel >> 16), png_byte(pixel >> 8), png_byte(pixel)});
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width();
  image.height = height();
  image.format = PNG_FORMAT_RGB;
  image.flags = PNG_IMAGE_FLAG_FAST;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string png(size, '\0');
  if (cairo_status(pen()) != CAIRO_STATUS_SUCCESS ||
      png_image_write_to_memory(&image, png.data(), &size, 0, rgb.data(), 0, nullptr) == 0)
    throw RunError(
        "cannot draw a picture, most likely for want of memory. Set output.every = off.");
  return png.substr(0, size);
}

}  // namespace tacet
