#include "io/output/picture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/output/canvas.hpp"
#include "scheme/sampling.hpp"

namespace tacet {
namespace {

/// The pixels whose centres lie in one cell. Rows count upwards.
struct Tile {
  std::array<int, 2> first;
  std::array<int, 2> size;
  bool limited;
};

struct Raster {
  explicit Raster(const Domain& domain) {
    // A tube is stretched sideways, or it would be a line.
    const double aspect = std::clamp(
        (domain.upper[0] - domain.lower[0]) / (domain.upper[1] - domain.lower[1]), 0.2, 6.0);
    size[1] = static_cast<int>(std::min(810.0, 1215 / aspect));
    size[0] = static_cast<int>(size[1] * aspect);
  }

  std::array<int, 2> size{};
  std::vector<double> values;
  std::vector<Tile> tiles;
};

double middle_of_z(const Domain& domain) { return (domain.lower[2] + domain.upper[2]) / 2; }

void sample_cell(const Scheme& scheme, const CellView& view, int variable, const Raster& raster,
                 Message& out) {
  const Spacetree& tree = scheme.tree();
  const Domain& domain = tree.domain();
  Tile tile{.first = {}, .size = {}, .limited = view.limited};
  std::array<Matrix, 3> sampling;
  for (const int axis : {0, 1}) {
    const double pixels =
        1.0 * raster.size[axis] / (domain.cells[axis] * power(3, view.cell.level));
    const auto edge = [&](int at) { return static_cast<int>(std::ceil(at * pixels - 0.5)); };
    tile.first[axis] = edge(view.cell.at[axis]);
    tile.size[axis] = edge(view.cell.at[axis] + 1) - tile.first[axis];
    if (tile.size[axis] == 0) return;
    std::vector<double> places(tile.size[axis]);
    for (int i = 0; i < count(places); ++i)
      places[i] = (tile.first[axis] + i + 0.5) / pixels - view.cell.at[axis];
    sampling[axis] = view.basis.sampling(places);
  }
  sampling[2] = view.basis.sampling(
      std::array{tree.unit_position(view.cell, {0, 0, middle_of_z(domain)})[2]});
  std::vector<double> values;
  sample_grid(scheme.physics(), view, on_each_axis(sampling), values);
  const std::size_t pixels = static_cast<std::size_t>(tile.size[0]) * tile.size[1];
  out.put(tile);
  out.put(std::span<const double>(values).subspan(variable * pixels, pixels));
}

Raster gather_raster(const Scheme& scheme, int variable) {
  const Spacetree& tree = scheme.tree();
  Raster raster(tree.domain());
  const int plane = tree.finest_at({0, 0, middle_of_z(tree.domain())}).at[2];
  std::vector<ranks::Mail> of_cluster(scheme.clusters());
  team::for_each(scheme.clusters(), [&](int c) {
    for (int cell = 0; cell < scheme.mesh().cluster(c).size(); ++cell) {
      const CellView view = scheme.view(c, cell);
      if (view.cell.at[2] != plane / power(3, tree.finest() - view.cell.level)) continue;
      sample_cell(scheme, view, variable, raster, of_cluster[c][0]);
    }
  });
  Message tiles = ranks::fold_to_root(std::move(ranks::joined(of_cluster)[0]));
  if (ranks::is_root())
    raster.values.resize(static_cast<std::size_t>(raster.size[0]) * raster.size[1]);
  while (!tiles.exhausted()) {
    const Tile& tile = raster.tiles.emplace_back(tiles.take<Tile>());
    for (int row = tile.first[1]; row < tile.first[1] + tile.size[1]; ++row) {
      tiles.take(
          std::span(raster.values).subspan(row * raster.size[0] + tile.first[0], tile.size[0]));
    }
  }
  return raster;
}

/// From dark to light, or through white where the values take both signs.
class ColourScale {
 public:
  explicit ColourScale(const std::vector<double>& values) {
    for (const double value : values)
      range_ = {std::min(range_.low, value), std::max(range_.high, value)};
    range_ = range_.drawable();
    const double size = std::max(-range_.low, range_.high);
    if (std::min(-range_.low, range_.high) > 0.2 * size) {
      range_ = {-size, size};
      stops_ = {{0.05, 0.2, 0.5},
                {0.35, 0.6, 0.85},
                {0.97, 0.97, 0.96},
                {0.93, 0.55, 0.35},
                {0.55, 0.05, 0.1}};
    }
  }

  [[nodiscard]] const Range& range() const { return range_; }

  [[nodiscard]] Colour at_share(double share) const {
    if (std::isnan(share)) return {1, 0, 1};
    const double place = std::clamp(share, 0.0, 1.0) * (count(stops_) - 1);
    const int below = std::min(static_cast<int>(place), count(stops_) - 2);
    Colour colour{};
    for (int i = 0; i < 3; ++i)
      colour[i] = std::lerp(stops_[below][i], stops_[below + 1][i], place - below);
    return colour;
  }

 private:
  Range range_{std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};
  std::vector<Colour> stops_{
      {0.16, 0.07, 0.35}, {0.2, 0.33, 0.6}, {0.1, 0.58, 0.6}, {0.45, 0.8, 0.38}, {0.99, 0.92, 0.3}};
};

/// Paints the values, with the upper and right edge of each cell in a fainter shade the smaller it
/// is.
void paint(const Canvas& canvas, const Rectangle& area, const Raster& raster,
           const ColourScale& scale) {
  cairo_surface_t* surface = cairo_get_target(canvas.pen());
  cairo_surface_flush(surface);
  auto* pixels = reinterpret_cast<std::uint32_t*>(cairo_image_surface_get_data(surface));
  const int stride = cairo_image_surface_get_stride(surface) / 4;
  team::for_each(count(raster.tiles), [&](int number) {
    const Tile& tile = raster.tiles[number];
    const double strength =
        std::clamp(0.06 * std::min(tile.size[0], tile.size[1]) - 0.06, 0.0, 0.3);
    const Colour ink = tile.limited ? Colour{0.95, 0.1, 0.1} : Colour{0, 0, 0};
    for (int j = 0; j < tile.size[1]; ++j) {
      for (int i = 0; i < tile.size[0]; ++i) {
        const int x = tile.first[0] + i;
        const int y = tile.first[1] + j;
        const bool far_edge = i + 1 == tile.size[0] || j + 1 == tile.size[1];
        const double opacity = !far_edge ? 0 : tile.limited ? 0.75 : strength;
        const Colour colour =
            scale.at_share(scale.range().share(raster.values[y * raster.size[0] + x]));
        std::uint32_t packed = 0;
        for (int k = 0; k < 3; ++k)
          packed = packed << 8 | std::lround(255 * std::lerp(colour[k], ink[k], opacity));
        pixels[(static_cast<int>(area.y + area.height) - 1 - y) * stride +
               static_cast<int>(area.x) + x] = packed;
      }
    }
  });
  cairo_surface_mark_dirty(surface);
}

void draw_colour_bar(const Canvas& canvas, const Rectangle& bar, const ColourScale& scale) {
  for (int row = 0; row < bar.height; ++row) {
    canvas.fill({bar.x, bar.y + row, bar.width, 1}, scale.at_share(1 - (row + 0.5) / bar.height));
  }
  for (const double tick : scale.range().ticks(static_cast<int>(bar.height / 45))) {
    const double y = std::floor(bar.y + (1 - scale.range().share(tick)) * bar.height);
    canvas.fill({bar.x + bar.width, y, 4, 1}, {0.3, 0.3, 0.3});
    canvas.text(bar.x + bar.width + 7, y, scale.range().label(tick), Canvas::Align::left);
  }
}

}  // namespace

void write_picture(const Scheme& scheme, int variable, const std::string& title,
                   const std::vector<Path>& paths) {
  const Raster raster = gather_raster(scheme, variable);
  ranks::on_root([&] {
    const Domain& domain = scheme.tree().domain();
    const ColourScale scale(raster.values);
    const Rectangle area{70, 40, 1.0 * raster.size[0], 1.0 * raster.size[1]};
    const Canvas canvas(std::max(raster.size[0] + 210, 640), raster.size[1] + 75);
    paint(canvas, area, raster, scale);
    canvas.axes(area, {domain.lower[0], domain.upper[0]}, {domain.lower[1], domain.upper[1]});
    draw_colour_bar(canvas, {area.x + area.width + 20, area.y, 20, area.height}, scale);
    const bool troubled = std::ranges::any_of(raster.tiles, &Tile::limited);
    canvas.text(area.x, 20,
                title +
                    (domain.dimension == 3 ? fmt::format(", z = {:g}", middle_of_z(domain)) : "") +
                    (troubled ? " (troubled cells in red)" : ""),
                Canvas::Align::left, 16);
    const std::string png = canvas.as_png();
    for (const Path& path : paths) write_text(path, png);
  });
}

}  // namespace tacet
