#include "io/output/album.hpp"

#include <numbers>

namespace tacet {
namespace {

struct Ink {
  Colour colour;
  double opacity;

  [[nodiscard]] Colour over(Colour ground) const {
    for (int i = 0; i < 3; ++i) ground[i] += opacity * (colour[i] - ground[i]);
    return ground;
  }
};
constexpr Colour outside_grey{0.8, 0.8, 0.8};
constexpr Ink no_ink{{}, 0};
constexpr Ink mesh_ink{{0, 0, 0}, 0.2};
constexpr Ink troubled_ink{{0.95, 0.1, 0.1}, 0.6};

bool is_red(Raster::Mark mark, PictureOptions::Mesh mesh) {
  return mark.limited && (mesh == PictureOptions::on || mark.is_large);
}

/// Lines round small cells would hide them. By default they only get an outline together.
Ink ink_at(const Raster& raster, int width, int pixel, PictureOptions::Mesh mesh) {
  const Raster::Mark mark = raster.marks[pixel];
  if (mesh == PictureOptions::off || !mark.on_edge) return no_ink;
  const bool has_lines = mesh == PictureOptions::on || mark.is_large;
  const Raster::Mark right = raster.marks[(pixel + 1) % width > 0 ? pixel + 1 : pixel];
  const Raster::Mark above =
      raster.marks[pixel + width < count(raster.marks) ? pixel + width : pixel];
  if (is_red(mark, mesh) || is_red(right, mesh) || is_red(above, mesh)) return troubled_ink;
  return has_lines || right.level != mark.level || above.level != mark.level ? mesh_ink : no_ink;
}

void paint(const Canvas& canvas, const Rectangle& area, const Raster& raster,
           const ColourScale& colours, PictureOptions::Mesh mesh) {
  const std::span<std::uint32_t> pixels = canvas.pixels();
  const int width = static_cast<int>(area.width);
  for (int y = 0; y < static_cast<int>(area.height); ++y) {
    const int first = (static_cast<int>(area.y + area.height) - 1 - y) * canvas.width() +
                      static_cast<int>(area.x);
    for (int x = 0, pixel = y * width; x < width; ++x, ++pixel) {
      const Colour colour = raster.marks[pixel].is_outside
                                ? outside_grey
                                : colours.at_share(colours.scale().share(raster.values[pixel]));
      pixels[first + x] = packed(ink_at(raster, width, pixel, mesh).over(colour));
    }
  }
  canvas.pixels_changed();
}

/// A point at either end says that values lie beyond it.
void draw_colour_bar(const Canvas& canvas, const Rectangle& bar, const ColourScale& colours,
                     const Raster& raster) {
  for (int row = 0; row < bar.height; ++row)
    canvas.fill({bar.x, bar.y + row, bar.width, 1}, colours.at_share(1 - (row + 0.5) / bar.height));
  for (const auto& [share, label] : colours.scale().ticks(static_cast<int>(bar.height / 45))) {
    const double y = std::floor(bar.y + (1 - share) * bar.height);
    canvas.fill({bar.x + bar.width, y, 4, 1}, {0.3, 0.3, 0.3});
    canvas.text(bar.x + bar.width + 7, y, label, Canvas::Align::left);
  }
  double least = std::numeric_limits<double>::infinity();
  double most = -least;
  for (const double value : raster.values) {  // NaN does not count
    least = std::min(least, value);
    most = std::max(most, value);
  }
  for (const int end : {0, 1}) {
    if (std::abs(colours.scale().share(end == 0 ? least : most) - 0.5) < 0.51) continue;
    const double y = bar.y + (1 - end) * bar.height;
    canvas.set_colour(colours.at_share(end));
    cairo_move_to(canvas.pen(), bar.x, y);
    cairo_line_to(canvas.pen(), bar.x + bar.width / 2, y + (end == 0 ? 10 : -10));
    cairo_line_to(canvas.pen(), bar.x + bar.width, y);
    cairo_fill(canvas.pen());
  }
}

/// Sources are stars and receivers triangles. In 3D they are projected onto the slice.
void mark_points(const Canvas& canvas, const Rectangle& area, const Settings& settings,
                 const View& view, const std::array<Scale, 2>& axes) {
  const auto mark = [&](const Point& x, int corners, double size, const Colour& colour) {
    const double right = area.x + axes[0].share(x[view.axes[0]]) * area.width;
    const double down = area.y + (1 - axes[1].share(x[view.axes[1]])) * area.height;
    for (int i = 0; i < corners; ++i) {
      const double angle = 2 * std::numbers::pi * i / corners;
      const double radius = corners > 3 && i % 2 == 1 ? 0.45 * size : size;
      cairo_line_to(canvas.pen(), right + radius * std::sin(angle),
                    down - radius * std::cos(angle));
    }
    cairo_close_path(canvas.pen());
    canvas.set_colour(colour);
    cairo_fill_preserve(canvas.pen());
    canvas.set_colour({0, 0, 0});
    cairo_stroke(canvas.pen());
    return std::pair(right, down);
  };
  constexpr Colour yellow{1, 0.85, 0};
  constexpr int most_of_a_crowd = 200;
  for (const auto& [positions, is_crowd, rates] : settings.problem.forced) {
    for (int i = 0; i < count(positions);
         i += 1 + (is_crowd ? count(positions) / most_of_a_crowd : 0))
      mark(settings.problem.domain.in_space(positions[i]), 10, is_crowd ? 4 : 9, yellow);
  }
  const bool are_few = settings.output.receivers.size() <= 12;
  for (const Receiver& receiver : settings.output.receivers) {
    const auto [right, down] = mark(receiver.position, 3, are_few ? 7 : 4, {1, 1, 1});
    if (are_few) canvas.label(right, down + 17, receiver.name);
  }
}

std::string title_of(const Settings& settings, const Quantity& quantity, const Raster& raster,
                     const Scale& values) {
  return fmt::format("{}: {}{} at t = {:.6g}", settings.name, quantity.title, values.offset_label(),
                     raster.time);
}

/// Colours may leave out the extremes of a few pixels, but a curve should show its peak.
Range wider_than(Range range, std::span<const double> values) {
  for (const double value : values) {
    if (std::isfinite(value)) range = {std::min(range.low, value), std::max(range.high, value)};
  }
  const double margin = 0.04 * (range.high - range.low);
  return {range.low - margin, range.high + margin};
}

/// A case in 1D is a curve, on the scale that its colours would have.
Canvas draw_curve(const Settings& settings, const Quantity& quantity, const Raster& raster,
                  const Scale& values) {
  const Domain& domain = settings.problem.domain;
  const Scale along{{domain.lower[0], domain.upper[0]}};
  const Rectangle area{90, 40, 1.0 * count(raster.values), 540};
  Canvas canvas(count(raster.values) + 120, 635);
  const bool shows_mesh = settings.output.pictures.mesh != PictureOptions::off;
  bool shows_trouble = false;
  for (int i = 0; i < count(raster.values); ++i) {
    if (shows_mesh && raster.marks[i].limited)
      canvas.fill({area.x + i, area.y + area.height - 8, 1, 8}, troubled_ink.over({1, 1, 1}));
    shows_trouble |= shows_mesh && raster.marks[i].limited;
  }
  for (int i = 0; i < count(raster.values); ++i) {
    const double share = std::clamp(values.share(raster.values[i]), 0.0, 1.0);
    if (std::isnan(share)) cairo_new_sub_path(canvas.pen());
    if (!std::isnan(share))
      cairo_line_to(canvas.pen(), area.x + i + 0.5, area.y + (1 - share) * area.height);
  }
  canvas.set_colour({0, 0, 0});
  cairo_stroke(canvas.pen());
  canvas.axes(area, along, values);
  canvas.text(area.x, area.y + area.height + 40,
              fmt::format("x{} across{}", along.offset_label(),
                          shows_trouble ? ". Troubled cells are red." : ""),
              Canvas::Align::left);
  canvas.text(area.x, 20, title_of(settings, quantity, raster, values), Canvas::Align::left, 16);
  return canvas;
}

}  // namespace

Canvas draw_picture(const Settings& settings, const View& view, const Quantity& quantity,
                    const Raster& raster, const ColourScale& colours) {
  const Domain& domain = settings.problem.domain;
  if (domain.dimension == 1) {
    Scale values = colours.scale();
    if (!quantity.range && !values.logarithmic)
      values.range = wider_than(values.range, raster.values);
    return draw_curve(settings, quantity, raster, values);
  }
  const PictureOptions::Mesh mesh = settings.output.pictures.mesh;
  const Rectangle area{70, 40, 1.0 * view.size[0], 1.0 * view.size[1]};
  Canvas canvas(std::max(view.size[0] + 210, 640), view.size[1] + 95);
  paint(canvas, area, raster, colours, mesh);
  std::array<Scale, 2> axes{};
  std::array<std::string, 2> names;
  for (const int i : {0, 1}) {
    axes[i] = {{view.bounds[0][view.axes[i]], view.bounds[1][view.axes[i]]}};
    names[i] = "xyz"[view.axes[i]] + axes[i].offset_label();
  }
  canvas.axes(area, axes[0], axes[1]);
  draw_colour_bar(canvas, {area.x + area.width + 20, area.y, 20, area.height}, colours, raster);
  mark_points(canvas, area, settings, view, axes);
  const bool shows_trouble =
      mesh != PictureOptions::off &&
      std::ranges::any_of(raster.marks, [=](Raster::Mark mark) { return is_red(mark, mesh); });
  canvas.text(
      area.x, area.y + area.height + 40,
      fmt::format("{} across, {} up{}{}", names[0], names[1],
                  domain.dimension == 3
                      ? fmt::format(", at {} = {:g}", "xyz"[view.slice.axis], view.slice.place)
                      : "",
                  shows_trouble ? ". Troubled cells are red." : ""),
      Canvas::Align::left);
  canvas.text(area.x, 20, title_of(settings, quantity, raster, colours.scale()),
              Canvas::Align::left, 16);
  return canvas;
}

std::vector<std::uint32_t> palette_of(const ColourScale& colours) {
  std::vector<std::uint32_t> palette{packed({1, 0.85, 0}), packed(colours.at_share(std::nan("")))};
  for (const auto& [ink, shades] : {std::pair{no_ink, 174}, {mesh_ink, 48}, {troubled_ink, 16}}) {
    for (int i = 0; i < shades; ++i)
      palette.push_back(packed(ink.over(colours.at_share(i / (shades - 1.0)))));
  }
  for (int i = 0; i < 16; ++i) palette.push_back(0x111111U * i);
  return palette;
}

}  // namespace tacet
