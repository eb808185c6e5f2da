#include "io/output/plot.hpp"

#include <limits>
#include <map>

#include "io/output/canvas.hpp"
#include "tacet/detail/geometry.hpp"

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

Range extent_of(const Panel& panel, std::vector<double> Curve::*values,
                bool only_positive = false) {
  Range range{std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};
  for (const Curve& curve : panel.curves) {
    for (const double value : curve.*values) {
      if (value > 0 || !only_positive)
        range = {std::min(range.low, value), std::max(range.high, value)};
    }
  }
  return range;
}

Scale scale_of(const Panel& panel, std::vector<double> Curve::*values, bool logarithmic,
               double margin) {
  const Range found = extent_of(panel, values, logarithmic);
  if (logarithmic) {
    if (!(found.low <= found.high)) return {{0.1, 1}, true};
    const double factor = std::max(1.05, std::pow(found.high / found.low, 0.05));
    return {{found.low / factor, found.high * factor}, true};
  }
  const auto [low, high] = found.drawable();
  return {{low - margin * (high - low), high + margin * (high - low)}};
}

/// Returns the scale of x.
Scale draw_panel(const Canvas& canvas, const Rectangle& area, const Panel& panel,
                 bool logarithmic) {
  const Scale x = scale_of(panel, &Curve::x, logarithmic, 0);
  const Scale y = scale_of(panel, &Curve::y, logarithmic, 0.05);
  canvas.text(area.x, area.y - 11, panel.title + y.offset_label(), Canvas::Align::left);
  canvas.axes(area, x, y);
  cairo_set_line_width(canvas.pen(), 1.5);
  cairo_set_line_join(canvas.pen(), CAIRO_LINE_JOIN_ROUND);
  for (int c = 0; c < count(panel.curves); ++c) {
    const Curve& curve = panel.curves[c];
    std::vector<std::pair<double, double>> places;
    for (int i = 0; i < count(curve.x); ++i) {
      if (logarithmic && !(curve.y[i] > 0)) continue;
      places.emplace_back(area.x + x.share(curve.x[i]) * area.width,
                          area.y + (1 - y.share(curve.y[i])) * area.height);
    }
    canvas.set_colour(colour_of(c));
    for (const auto& [right, down] : places) cairo_line_to(canvas.pen(), right, down);
    cairo_stroke(canvas.pen());
    for (const auto& [right, down] : places) {
      if (logarithmic) canvas.fill({right - 3, down - 3, 6, 6}, colour_of(c));
    }
  }
  return x;
}

}  // namespace

std::string Plot::drop_flat_panels() {
  const auto family_of = [](const Panel& panel) {
    return panel.title.substr(0, panel.title.rfind('_'));
  };
  std::map<std::string, double> sizes;
  for (const Panel& panel : panels) {
    const Range range = extent_of(panel, &Curve::y);
    sizes[family_of(panel)] = std::max({sizes[family_of(panel)], -range.low, range.high});
  }
  std::vector<std::string> flat;
  std::vector<Panel> kept;
  for (Panel& panel : panels) {
    const Range range = extent_of(panel, &Curve::y);
    const double noise = 1e-10 * sizes[family_of(panel)];
    if (range.high - range.low <= noise && (!kept.empty() || &panel != &panels.back())) {
      flat.push_back(
          fmt::format("{} = {:.6g}", panel.title, std::abs(range.low) > noise ? range.low : 0));
    } else {
      kept.push_back(std::move(panel));
    }
  }
  panels = std::move(kept);
  return flat.empty() ? "" : fmt::format("Constant: {}", fmt::join(flat, ", "));
}

void write_plot(const Path& path, Plot plot) {
  constexpr int width = 1000;
  const std::string note = plot.logarithmic ? "" : plot.drop_flat_panels();
  const int pitch = plot.logarithmic ? 300 : 220;
  const int bottom = 60 + pitch * count(plot.panels);
  const Canvas canvas(width, bottom + (note.empty() ? 0 : 20));
  canvas.text(90, 18, plot.title, Canvas::Align::left, 16);
  Scale x{};
  for (int p = 0; p < count(plot.panels); ++p)
    x = draw_panel(canvas, {90, 60.0 + p * pitch, width - 120, pitch - 55.0}, plot.panels[p],
                   plot.logarithmic);
  canvas.text(width / 2.0 + 30, bottom - 18, plot.x_name + x.offset_label(), Canvas::Align::centre);
  canvas.text(90, bottom + 4, note, Canvas::Align::left);
  const std::vector<Curve>& named = plot.panels.front().curves;
  for (int c = 0; named.size() > 1 && c < count(named); ++c) {
    const double left = width - 30 - 110.0 * (count(named) - c);
    canvas.fill({left, 37, 18, 3}, colour_of(c));
    canvas.text(left + 23, 38, named[c].name, Canvas::Align::left);
  }
  write_text(path, canvas.as_png());
}

}  // namespace tacet
