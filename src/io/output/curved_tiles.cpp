#include "io/output/curved_tiles.hpp"

#include "io/output/cell_sampler.hpp"

namespace tacet {
namespace {

struct Dot {
  int pixel;
  float distance;  ///< From the centre of that, squared.
  double value;
  Raster::Mark mark;
};

using Grid3 = std::array<std::vector<double>, 3>;

std::vector<double> evenly(int size, bool with_ends) {
  std::vector<double> places(size);
  for (int i = 0; i < size; ++i) places[i] = with_ends ? i / (size - 1.0) : (i + 0.5) / size;
  return places;
}

/// One cell, in pixels to the right and upwards, and in its distance from the slice.
class CellInView {
 public:
  CellInView(const Spacetree& tree, const Cell& cell, const View& view)
      : basis_(Basis::polynomial(tree.dimension(), tree.domain().map->degree())) {
    std::vector<Point> nodes;
    tree.positions(cell, basis_.rule().points, nodes);
    const auto& [lower, upper] = view.bounds;
    for (const int i : {0, 1}) {
      const Range shown{lower[view.axes[i]], upper[view.axes[i]]};
      for (const Point& x : nodes) nodes_.push_back(view.size[i] * shown.share(x[view.axes[i]]));
    }
    const int normal = view.slice.axis;
    const double beside = 1e-9 * (upper[normal] - lower[normal]);  // a face shows the cell above
    const double plane = std::min(view.slice.place + beside, upper[normal] - beside);
    for (const Point& x : nodes) nodes_.push_back(x[normal] - plane);
  }

  /// Field by field.
  [[nodiscard]] std::vector<double> on(const Grid3& grid) const {
    const std::array sampling{basis_.sampling(grid[0]), basis_.sampling(grid[1]),
                              basis_.sampling(grid[2])};
    std::vector<double> places(3 * grid[0].size() * grid[1].size() * grid[2].size());
    apply_tensor(on_each_axis(sampling), basis_.dimension(), nodes_.data(), 3, places.data());
    return places;
  }

 private:
  Basis basis_;
  std::vector<double> nodes_;
};

/// Where a cell is sampled. In 3D, the slice crosses the lines of the grid along one axis.
struct Sampling {
  Grid3 grid;
  int across = 2;
  Point pixels{};  ///< Along each axis of the box.
};

/// Empty if the cell misses the slice.
std::optional<Sampling> sampling_for(const CellInView& cell, int dimension) {
  constexpr int n = 9;
  constexpr double samples_a_pixel = 1.5;  // so none is missed, at any angle
  const std::vector<double> coarse = evenly(n, true);
  const std::vector<double> values =
      cell.on({coarse, coarse, dimension == 3 ? coarse : std::vector{0.5}});
  const ConstFields at{values.data(), count(values) / 3};
  const auto [nearest, farthest] = std::minmax_element(at[2], at[3]);
  if (dimension == 3 && (*nearest > 0 || *farthest < 0)) return std::nullopt;

  Sampling result;
  Point rise{};
  for (int i = 0; i < dimension * at.stride; ++i) {
    const int axis = i % dimension;
    const int from = i / dimension;
    const int to = from + power(n, axis);
    if (digits(from, n)[axis] == n - 1) continue;
    result.pixels[axis] =
        std::max(result.pixels[axis],
                 (n - 1) * std::hypot(at[0][to] - at[0][from], at[1][to] - at[1][from]));
    rise[axis] = std::max(rise[axis], std::abs(at[2][to] - at[2][from]));
  }
  if (dimension == 3)
    result.across = static_cast<int>(std::ranges::max_element(rise) - rise.begin());
  const int across = result.across;
  for (const int axis : {tangent(across, 0), tangent(across, 1)}) {
    if (dimension == 3) result.pixels[axis] += result.pixels[across] * rise[axis] / rise[across];
    result.grid[axis] = evenly(1 + static_cast<int>(samples_a_pixel * result.pixels[axis]), false);
  }
  result.grid[across] = dimension == 3 ? coarse : std::vector{0.5};
  if (dimension == 2 || rise[tangent(across, 0)] + rise[tangent(across, 1)] > 1e-9 * rise[across])
    return result;
  for (int i = 0, step = power(n, across); i + 1 < n; ++i) {  // it is a plane of the box
    const Range piece{at[2][i * step], at[2][(i + 1) * step]};
    if (piece.low * piece.high <= 0) result.grid[across] = {(i + piece.share(0)) / (n - 1)};
  }
  return result;
}

}  // namespace

void put_curved_tile(const Scheme& scheme, const CellView& cell, const View& view,
                     const Quantity& quantity, double time, Message& out) {
  const CellInView in_view(scheme.tree(), cell.cell, view);
  const std::optional<Sampling> sampling = sampling_for(in_view, scheme.tree().dimension());
  if (!sampling) return;
  const auto& [grid, across, pixels] = *sampling;
  const std::vector<double> places = in_view.on(grid);
  const std::vector<double> values =
      CellSampler(scheme, cell, grid).values_of(quantity, view, time);
  const ConstFields at{places.data(), count(values)};
  const std::array strides{1, count(grid[0]), count(grid[0]) * count(grid[1])};
  const std::array axes{tangent(across, 0), tangent(across, 1)};
  Raster::Mark mark{};
  mark.level = cell.cell.level;
  mark.limited = cell.limited;
  mark.is_large = std::min(pixels[axes[0]], pixels[axes[1]]) >= 16;

  std::vector<Dot> dots;
  for (int line = 0; line < count(grid[axes[0]]) * count(grid[axes[1]]); ++line) {
    const std::array index{line % count(grid[axes[0]]), line / count(grid[axes[0]])};
    int from = index[0] * strides[axes[0]] + index[1] * strides[axes[1]];
    const int step = grid[across].size() > 1 ? strides[across] : 0;
    int pieces = count(grid[across]) - 1;
    for (; pieces > 0 && at[2][from] * at[2][from + step] > 0; --pieces) from += step;
    if (step > 0 && pieces == 0) continue;
    const double share = step > 0 ? Range{at[2][from], at[2][from + step]}.share(0) : 0;
    const auto on_slice = [&](const double* field) {
      return std::lerp(field[from], field[from + step], share);
    };
    const double x = on_slice(at[0]);
    const double y = on_slice(at[1]);
    if (!(x >= 0 && x < view.size[0] && y >= 0 && y < view.size[1])) continue;
    mark.on_edge = std::min((1 - grid[axes[0]][index[0]]) * pixels[axes[0]],
                            (1 - grid[axes[1]][index[1]]) * pixels[axes[1]]) < 1.2;
    const auto off_centre = [](double place) {
      return std::pow(place - std::floor(place) - 0.5, 2);
    };
    dots.push_back({static_cast<int>(y) * view.size[0] + static_cast<int>(x),
                    static_cast<float>(off_centre(x) + off_centre(y)), on_slice(values.data()),
                    mark});
  }
  std::ranges::sort(dots, {}, [](const Dot& dot) { return std::pair(dot.pixel, dot.distance); });
  for (int i = 0; i < count(dots); ++i) {
    if (i == 0 || dots[i].pixel != dots[i - 1].pixel) out.put(dots[i]);
  }
}

void take_curved_tiles(std::vector<Message>& parts, Raster& raster) {
  std::vector<float> nearest(raster.values.size(), 1);
  for (Message& dots : parts) {
    while (!dots.exhausted()) {
      const auto dot = dots.take<Dot>();
      // In any order of the cells, the same one wins.
      if (std::pair(dot.distance, dot.value) >
          std::pair(nearest[dot.pixel], raster.values[dot.pixel]))
        continue;
      nearest[dot.pixel] = dot.distance;
      raster.values[dot.pixel] = dot.value;
      raster.marks[dot.pixel] = dot.mark;
    }
  }
}

}  // namespace tacet
