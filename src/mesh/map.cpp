#include "mesh/map.hpp"

#include <atomic>

#include "numerics/operators.hpp"
#include "tacet/detail/physics.hpp"

namespace tacet {
namespace {

Domain bare_box(const Domain& domain) {
  return {domain.dimension, domain.cells, domain.lower, domain.upper};
}

std::uint64_t next_serial() {
  static std::atomic<std::uint64_t> last;
  return ++last;
}

/// n points along each axis, which include the sides.
std::vector<Point> lattice_of(const Domain& box, int n) {
  std::vector<Point> points(power(n, box.dimension));
  for (int i = 0; i < count(points); ++i) {
    for (int axis = 0; axis < box.dimension; ++axis)
      points[i][axis] = std::lerp(box.lower[axis], box.upper[axis], digits(i, n)[axis] / (n - 1.0));
  }
  return points;
}

}  // namespace

Map::Map(const Domain& box, int degree, bool is_upright, std::string origin)
    : box_(bare_box(box)),
      is_upright_(is_upright),
      origin_(std::move(origin)),
      serial_(next_serial()),
      lobatto_(ladder_times(degree)) {
  lobatto_.push_back(1);
}

const std::vector<Point>& Map::nodes_of(const Cell& base) const {
  struct Kept {
    std::uint64_t serial = 0;
    Cell cell;
    std::vector<Point> nodes;
  };
  thread_local std::array<Kept, 1024> recent;  // sides ask for theirs in each step
  Kept& kept = recent[base.hash().value() % recent.size()];
  if (kept.serial == serial_ && kept.cell == base) return kept.nodes;
  kept.serial = 0;  // in case the map throws
  box_.positions(base, lobatto_, kept.nodes);
  place_nodes(base, kept.nodes);
  kept.serial = serial_;
  kept.cell = base;
  return kept.nodes;
}

std::pair<Cell, Point> Map::base_at(const Point& in_box) const {
  const Cell base = box_.finest_at(in_box);
  Point unit{};
  for (int axis = 0; axis < box_.dimension(); ++axis)
    unit[axis] =
        (in_box[axis] - box_.domain().lower[axis]) * box_.inverse_width(0)[axis] - base.at[axis];
  return {base, unit};
}

Point Map::position(const Cell& cell, const Point& unit) const {
  const int d = box_.dimension();
  const int n = count(lobatto_);
  const int parts = power(3, cell.level);
  Cell base;
  std::array<std::array<double, max_degree + 1>, 3> shares{{{}, {}, {1}}};
  for (int axis = 0; axis < d; ++axis) {
    const int own = cell.at[axis] / parts;
    const double place = (cell.at[axis] % parts + unit[axis]) / parts;
    const int further = place == 1 ? 0 : static_cast<int>(std::floor(place));
    base.at[axis] = std::clamp(own + further, 0, box_.domain().cells[axis] - 1);
    lagrange_weights(lobatto_, place - (base.at[axis] - own), shares[axis].data());
  }
  const std::vector<Point>& nodes = nodes_of(base);
  Point offset{};  // so that a coordinate that is constant stays so exactly
  for (int line = 0; line < count(nodes) / n; ++line) {
    const double share = shares[1][line % n] * shares[2][line / n];
    for (int i = 0; i < n && share != 0; ++i)
      offset = moved(offset, share * shares[0][i], moved(nodes[line * n + i], -1, nodes[0]));
  }
  return moved(nodes[0], 1, offset);
}

std::array<Point, 3> Map::tangents(const Point& in_box) const {
  const Domain& domain = box_.domain();
  std::array<Point, 3> along{{{}, {}, {0, 0, 1}}};
  for (int axis = 0; axis < domain.dimension; ++axis) {
    const double step = 1e-5 / box_.inverse_width(0)[axis];
    std::array ends{in_box, in_box};
    ends[0][axis] = std::max(in_box[axis] - step, domain.lower[axis]);
    ends[1][axis] = std::min(in_box[axis] + step, domain.upper[axis]);
    along[axis] =
        moved({}, 1 / (ends[1][axis] - ends[0][axis]), moved(given(ends[1]), -1, given(ends[0])));
  }
  return along;
}

Point Map::normal(int axis, const Point& in_box) const {
  const std::array<Point, 3> along = tangents(in_box);
  const Point across = cross(along[(axis + 1) % 3], along[(axis + 2) % 3]);
  return moved({}, std::copysign(1 / length_of(across), dot(across, along[axis])), across);
}

/// Newton's method, with steps that stay in the box and come nearer.
Point Map::descend(Point in_box, const Point& place) const {
  const Domain& domain = box_.domain();
  for (int iteration = 0; iteration < 50; ++iteration) {
    const Point miss = moved(place, -1, given(in_box));
    const std::array<Point, 3> along = tangents(in_box);
    Point step{};
    for (int axis = 0; axis < domain.dimension; ++axis) {
      const Point across = cross(along[(axis + 1) % 3], along[(axis + 2) % 3]);
      step[axis] = dot(across, miss) / dot(across, along[axis]);
    }
    if (!std::isfinite(length_of(step))) break;
    for (double share = 1;; share /= 2) {
      if (share < 1e-3) return in_box;
      Point next = moved(in_box, share, step);
      for (int axis = 0; axis < domain.dimension; ++axis)
        next[axis] = std::clamp(next[axis], domain.lower[axis], domain.upper[axis]);
      if (!(distance_between(given(next), place) < length_of(miss))) continue;
      in_box = next;
      break;
    }
  }
  return in_box;
}

Point Map::nearest_in_box(const Point& place) const {
  const Domain& domain = box_.domain();
  Point best = place;
  for (int axis = 0; axis < domain.dimension; ++axis)
    best[axis] = std::clamp(place[axis], domain.lower[axis], domain.upper[axis]);
  best = descend(best, place);
  const auto miss = [&](const Point& in_box) { return distance_between(given(in_box), place); };
  const auto is_found = [&] {
    return miss(best) <= 1e-9 * length_of(tangents(best)[0]) / box_.inverse_width(0)[0];
  };
  if (is_upright_ || is_found()) return best;

  // A shape that bends back on itself needs a start nearby, and on the right side of any seam.
  std::vector<std::pair<double, Point>> starts;
  for (const Point& start : lattice_of(domain, domain.dimension == 2 ? 17 : 9))
    starts.emplace_back(miss(start), start);
  std::ranges::sort(starts);
  for (int i = 0; i < 8 && !is_found(); ++i) {
    const Point next = descend(starts[i].second, place);
    if (miss(next) < miss(best)) best = next;
  }
  return best;
}

std::array<Point, 2> Map::bounds() const {
  const Domain& domain = box_.domain();
  std::array corners{domain.lower, domain.upper};
  std::fill_n(corners[0].begin(), domain.dimension, std::numeric_limits<double>::max());
  std::fill_n(corners[1].begin(), domain.dimension, std::numeric_limits<double>::lowest());
  for (const Point& in_box : lattice_of(domain, domain.dimension == 2 ? 257 : 41)) {
    const Point place = given(in_box);
    for (int axis = 0; axis < domain.dimension; ++axis) {
      corners[0][axis] = std::min(corners[0][axis], place[axis]);
      corners[1][axis] = std::max(corners[1][axis], place[axis]);
    }
  }
  return corners;
}

}  // namespace tacet
