#pragma once

#include <cairo.h>

#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "io/output/scale.hpp"

namespace tacet {

using Colour = std::array<double, 3>;

struct Rectangle {
  double x;
  double y;
  double width;
  double height;
};

/// A white picture, with y downwards.
class Canvas {
 public:
  enum class Align { left, centre, right };

  Canvas(int width, int height);

  [[nodiscard]] cairo_t* pen() const { return pen_.get(); }
  void set_colour(const Colour& colour, double opacity = 1) const;
  void fill(const Rectangle& area, const Colour& colour) const;

  /// `y` is the middle of the line.
  void text(double x, double y, const std::string& words, Align align, double size = 13) const;

  /// Centred text on a white ground, which can be read on any colour.
  void label(double x, double y, const std::string& words) const;

  /// A frame with ticks below it and to its left.
  void axes(const Rectangle& area, const Scale& x, const Scale& y) const;

  [[nodiscard]] int width() const { return cairo_image_surface_get_width(surface_.get()); }
  [[nodiscard]] int height() const { return cairo_image_surface_get_height(surface_.get()); }
  /// As 0xRRGGBB, row by row. Call `pixels_changed` after writing to them.
  [[nodiscard]] std::span<std::uint32_t> pixels() const;
  void pixels_changed() const { cairo_surface_mark_dirty(surface_.get()); }

  [[nodiscard]] std::string as_png() const;

 private:
  std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)> surface_;
  std::unique_ptr<cairo_t, decltype(&cairo_destroy)> pen_;
};

}  // namespace tacet
