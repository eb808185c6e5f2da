#include "io/output/plot.hpp"

#include <algorithm>
#include <limits>

#include "io/output/canvas.hpp"
#include "support/geometry.hpp"

namespace tacet {
namespace {

Colour colour_of(int curve) {
  constexpr std::array<Colour, 6> colours{{{0.0, 0.4, 0.7},
                                           {0.85, 0.35, 0.0},
                                           {0.0, 0.55, 0.4},
                                           {0.7, 0.3, 0.6},
                                           {0.5, 0.5, 0.1},
                                           {0.3, 0.3, 0.3}}};
  return colours[curve % colours.size()];
}

Range range_of(const Panel& panel, std::vector<double> Curve::*values) {
  Range range{std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};
  for (const Curve& curve : panel.curves) {
    for (const double value : curve.*values)
      range = {std::min(range.low, value), std::max(range.high, value)};
  }
  return range.drawable();
}

void draw_panel(const Canvas& canvas, const Rectangle& area, const Panel& panel) {
  const Range x = range_of(panel, &Curve::x);
  Range y = range_of(panel, &Curve::y);
  y = {y.low - 0.05 * (y.high - y.low), y.high + 0.05 * (y.high - y.low)};
  canvas.text(area.x, area.y - 11, panel.title, Canvas::Align::left);
  canvas.axes(area, x, y);
  cairo_set_line_width(canvas.pen(), 1.5);
  cairo_set_line_join(canvas.pen(), CAIRO_LINE_JOIN_ROUND);
  for (int c = 0; c < count(panel.curves); ++c) {
    const Curve& curve = panel.curves[c];
    canvas.set_colour(colour_of(c));
    for (int i = 0; i < count(curve.x); ++i) {
      cairo_line_to(canvas.pen(), area.x + x.share(curve.x[i]) * area.width,
                    area.y + (1 - y.share(curve.y[i])) * area.height);
    }
    cairo_stroke(canvas.pen());
  }
}

}  // namespace

void write_plot(const Path& path, const std::string& title, const std::string& x_name,
                const std::vector<Panel>& panels) {
  constexpr int width = 1000;
  constexpr int pitch = 220;
  const int height = 60 + pitch * count(panels);
  const Canvas canvas(width, height);
  canvas.text(90, 18, title, Canvas::Align::left, 16);
  for (int p = 0; p < count(panels); ++p)
    draw_panel(canvas, {90, 60.0 + p * pitch, width - 120, pitch - 55}, panels[p]);
  canvas.text(width / 2.0 + 30, height - 18, x_name, Canvas::Align::centre);
  const std::vector<Curve>& named = panels.front().curves;
  for (int c = 0; named.size() > 1 && c < count(named); ++c) {
    const double x = width - 30 - 130.0 * (count(named) - c);
    canvas.fill({x, 17, 18, 3}, colour_of(c));
    canvas.text(x + 23, 18, named[c].name, Canvas::Align::left);
  }
  write_text(path, canvas.as_png());
}

}  // namespace tacet
