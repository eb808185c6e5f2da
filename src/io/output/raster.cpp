#include "io/output/raster.hpp"

#include <zlib.h>

#include <numeric>

#include "io/output/cell_sampler.hpp"
#include "io/output/curved_tiles.hpp"

namespace tacet {
namespace {

/// The pixels whose centres lie in one cell.
struct Tile {
  std::array<int, 2> first;
  std::array<int, 2> size;
  Raster::Mark mark;
};

void put_tile(const Scheme& scheme, const CellView& cell, const View& view,
              const Quantity& quantity, double time, Message& out) {
  const Spacetree& tree = scheme.tree();
  Tile tile{};
  std::array<std::vector<double>, 3> places;
  for (const int i : {0, 1}) {
    const int axis = view.axes[i];
    const auto cells = static_cast<std::int64_t>(tree.domain().cells[axis]) *
                       power(3, axis < tree.dimension() ? cell.cell.level : 0);
    const double pixels = view.size[i] / static_cast<double>(cells);
    const auto edge = [&](std::int64_t at) {  // in whole numbers, so that all levels agree on it
      return static_cast<int>((2 * at * view.size[i] + cells - 1) / (2 * cells));
    };
    tile.first[i] = edge(cell.cell.at[axis]);
    tile.size[i] = edge(cell.cell.at[axis] + 1) - tile.first[i];
    if (tile.size[i] == 0) return;
    for (int k = 0; k < tile.size[i]; ++k)
      places[axis].push_back((tile.first[i] + k + 0.5) / pixels - cell.cell.at[axis]);
    tile.mark.is_large = pixels >= 16 && (i == 0 || tile.mark.is_large);
  }
  Point on_plane{};
  on_plane[view.slice.axis] = view.slice.place;
  places[view.slice.axis] = {tree.unit_position(cell.cell, on_plane)[view.slice.axis]};
  tile.mark.level = cell.cell.level;
  tile.mark.limited = cell.limited;
  const std::vector<double> values =
      CellSampler(scheme, cell, std::move(places)).values_of(quantity, view, time);
  out.put(tile);
  out.put(std::span(values));
}

void take_tile(Message& tiles, const View& view, Raster& raster) {
  Tile tile = tiles.take<Tile>();
  for (int j = 0; j < tile.size[1]; ++j) {
    const int first = (tile.first[1] + j) * view.size[0] + tile.first[0];
    tiles.take(std::span(raster.values).subspan(first, tile.size[0]));
    for (int i = 0; i < tile.size[0]; ++i) {
      tile.mark.on_edge = i + 1 == tile.size[0] || j + 1 == tile.size[1];
      raster.marks[first + i] = tile.mark;
    }
  }
}

/// For each axis and each of n planes across it: the range of each variable there.
using PlaneRanges = std::array<std::vector<std::vector<Range>>, 3>;

PlaneRanges ranges_on_planes(const Problem& problem, int variables, int n) {
  const Domain& domain = problem.domain;
  constexpr double huge = std::numeric_limits<double>::infinity();
  PlaneRanges planes;
  planes.fill(std::vector(n, std::vector(variables, Range{huge, -huge})));
  for (int point = 0; point < n * n * n; ++point) {
    const auto index = digits(point, n);
    Point x{};
    for (int axis = 0; axis < 3; ++axis)
      x[axis] = std::lerp(domain.lower[axis], domain.upper[axis], index[axis] / (n - 1.0));
    const State w = problem.initial(x, 0);
    for (int i = 0; i < 3 * variables; ++i) {
      Range& range = planes[i % 3][index[i % 3]][i / 3];
      if (std::isfinite(w[i / 3]))
        range = {std::min(range.low, w[i / 3]), std::max(range.high, w[i / 3])};
    }
  }
  return planes;
}

}  // namespace

View::View(const Domain& domain, Slice plane)
    : slice(plane),
      axes{plane.axis == 0 ? 1 : 0, plane.axis == 2 ? 1 : 2},
      bounds(domain.bounds()),
      is_mapped(domain.map != nullptr) {
  const auto length = [&](int i) { return bounds[1][axes[i]] - bounds[0][axes[i]]; };
  if (domain.dimension == 1) {
    size = {1215, 1};
    return;
  }
  // A tube is stretched sideways, or it would be a line.
  const double aspect = std::clamp(length(0) / length(1), 0.2, 6.0);
  size[1] = static_cast<int>(std::min(810.0, 1215 / aspect));
  size[0] = static_cast<int>(size[1] * aspect);
}

Slice telling_slice(const Problem& problem, int variables) {
  const Domain& domain = problem.domain;
  const Slice middle{2, std::midpoint(domain.lower[2], domain.upper[2])};
  if (domain.dimension < 3) return middle;
  if (domain.map) {  // an upright plane shows a surface
    const int axis = domain.map->is_upright() ? 1 : 2;
    const auto [lower, upper] = domain.bounds();
    return {axis, problem.is_forced() ? domain.in_space(problem.forced[0].positions[0])[axis]
                                      : std::midpoint(lower[axis], upper[axis])};
  }
  if (problem.is_forced()) return {2, problem.forced[0].positions[0][2]};
  if (!problem.initial_varies) return middle;
  constexpr int n = 41;
  const PlaneRanges planes = ranges_on_planes(problem, variables, n);
  for (const int axis : {2, 1}) {
    std::vector<double> scores(n);
    for (int v = 0; v < variables; ++v) {
      const auto width = [v](const std::vector<Range>& plane) {
        return std::max(0.0, plane[v].high - plane[v].low);
      };
      const double widest = width(std::ranges::max(planes[axis], {}, width));
      for (int i = 0; widest > 0 && i < n; ++i) scores[i] += width(planes[axis][i]) / widest;
    }
    const auto best = std::ranges::max_element(scores);
    if (*best == 0) continue;
    const auto plane = scores[n / 2] > 0.5 * *best ? n / 2 : best - scores.begin();
    return {axis, std::lerp(domain.lower[axis], domain.upper[axis],
                            static_cast<double>(plane) / (n - 1))};
  }
  return middle;
}

void Raster::save(const Path& path) const {
  // Single precision has enough digits for colours, once the values are between 0 and 1.
  Range range{std::numeric_limits<double>::infinity(), 0};
  for (const double value : values) {
    if (std::isfinite(value))
      range = {std::min(range.low, value), std::max(range.high, std::abs(value))};
  }
  const double offset = range.low > 0 && std::isfinite(range.low) ? range.low : 0;
  const double unit = range.high > 0 ? range.high : 1;
  Message plain;
  plain.put(std::array{time, offset, unit});
  for (const double value : values) plain.put(static_cast<float>((value - offset) / unit));
  plain.put(std::span(marks));
  uLongf size = compressBound(plain.bytes.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size,
                reinterpret_cast<const Bytef*>(plain.bytes.data()), plain.bytes.size(),
                Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  write_text(path, std::string_view(packed).substr(0, size));
}

std::optional<Raster> Raster::load(const Path& path, const View& view) {
  std::ifstream file(path, std::ios::binary);
  const std::vector<Bytef> packed(std::istreambuf_iterator<char>(file), {});
  const std::size_t pixels = static_cast<std::size_t>(view.size[0]) * view.size[1];
  Message plain;
  plain.bytes.resize(3 * sizeof(double) + pixels * (sizeof(float) + sizeof(Mark)));
  uLongf size = plain.bytes.size();
  if (uncompress(reinterpret_cast<Bytef*>(plain.bytes.data()), &size, packed.data(),
                 packed.size()) != Z_OK ||
      size != plain.bytes.size())
    return std::nullopt;
  const auto [time, offset, unit] = plain.take<std::array<double, 3>>();
  Raster raster{time, std::vector<double>(pixels), std::vector<Mark>(pixels)};
  for (double& value : raster.values) value = offset + unit * plain.take<float>();
  plain.take(std::span(raster.marks));
  return raster;
}

std::vector<Message> gather_tiles(const Scheme& scheme, const View& view, const Quantity& quantity,
                                  double time) {
  const Spacetree& tree = scheme.tree();
  const int normal = view.slice.axis;
  Point on_plane = tree.domain().lower;
  on_plane[normal] = view.slice.place;
  const int plane = tree.finest_at(on_plane).at[normal];
  std::vector<Message> of_cluster(scheme.clusters());
  ranks::agree([&] {
    team::for_each(scheme.clusters(), [&](int c) {
      for (int i = 0; i < scheme.mesh().cluster(c).size(); ++i) {
        const CellView cell = scheme.view(c, i);
        if (view.is_mapped) {
          put_curved_tile(scheme, cell, view, quantity, time, of_cluster[c]);
        } else if (cell.cell.at[normal] == plane / power(3, tree.finest() - cell.cell.level)) {
          put_tile(scheme, cell, view, quantity, time, of_cluster[c]);
        }
      }
    });
  });
  Message leaving;
  for (int c = 0; !ranks::is_root() && c < count(of_cluster); ++c)
    leaving.put(std::span<const std::byte>(of_cluster[c].bytes));
  of_cluster.push_back(ranks::fold_to_root(std::move(leaving)));
  return of_cluster;
}

Raster raster_of_tiles(std::vector<Message> parts, const View& view, double time) {
  const std::size_t pixels = static_cast<std::size_t>(view.size[0]) * view.size[1];
  Raster::Mark outside{};
  outside.is_outside = true;
  Raster raster{time, std::vector(pixels, std::nan("")), std::vector(pixels, outside)};
  if (view.is_mapped) take_curved_tiles(parts, raster);
  for (Message& tiles : parts) {
    while (!tiles.exhausted()) take_tile(tiles, view, raster);
  }
  return raster;
}

}  // namespace tacet
