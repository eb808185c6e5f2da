#include "mesh/spacetree.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "mesh/map.hpp"

namespace tacet {

Point Domain::in_space(const Point& in_box) const { return map ? map->given(in_box) : in_box; }

Point Domain::as_given(const Point& on_mesh) const {
  return map ? map->as_given(on_mesh) : on_mesh;
}

Point Domain::normal(int axis, const Point& in_box) const {
  Point along_axis{};
  along_axis[axis] = 1;
  return map ? map->normal(axis, in_box) : along_axis;
}

std::array<Point, 2> Domain::bounds() const {
  return map ? map->bounds() : std::array{lower, upper};
}

Point well_spread_point(const Domain& domain, int i) {
  Point x{};
  for (int axis = 0; axis < domain.dimension; ++axis) {
    const double irrational = std::sqrt(std::array{2.0, 3.0, 5.0}[axis]);
    x[axis] =
        std::lerp(domain.lower[axis], domain.upper[axis], std::fmod(0.5 + i * irrational, 1.0));
  }
  return x;
}

Spacetree::Spacetree(const Domain& domain)
    : domain_(domain), root_depth_(root_depth(domain.cells)) {
  for (int level = 0; level <= finest(); ++level) {
    std::array<int, 3> extent{1, 1, 1};
    Point inverse{};
    double volume = 1;
    for (int axis = 0; axis < dimension(); ++axis) {
      extent[axis] = domain.cells[axis] * power(3, level);
      inverse[axis] = extent[axis] / (domain.upper[axis] - domain.lower[axis]);
      volume /= inverse[axis];
    }
    extent_.push_back(extent);
    inverse_width_.push_back(inverse);
    volume_.push_back(volume);
    keys_.push_back(1);
    for (int finer = level; finer < finest(); ++finer) keys_.back() *= children();
  }
}

int Spacetree::root_depth(const std::array<int, 3>& cells) {
  int depth = 0;
  for (std::int64_t size = 1; size < std::ranges::max(cells); size *= 3) ++depth;
  return depth;
}

std::int64_t Spacetree::base_cells() const {
  return domain_.solid ? std::count(domain_.solid->begin(), domain_.solid->end(), false)
                       : base_cells_in({-root_depth_, {}});
}

Point Spacetree::position(const Cell& cell, const Point& unit) const {
  return domain_.map ? domain_.map->position(cell, unit) : in_box(cell, unit);
}

Point Spacetree::in_box(const Cell& cell, const Point& unit) const {
  Point point{};
  for (int axis = 0; axis < dimension(); ++axis) {
    const double fraction = (cell.at[axis] + unit[axis]) / extent_[cell.level][axis];
    point[axis] = domain_.lower[axis] + fraction * (domain_.upper[axis] - domain_.lower[axis]);
  }
  return point;
}

void Spacetree::positions(const Cell& cell, std::span<const double> unit,
                          std::vector<Point>& places) const {
  const int n = count(unit);
  places.resize(power(n, dimension()));
  if (domain_.map) {
    for (int point = 0; point < count(places); ++point) {
      const auto [i, j, k] = digits(point, n);
      places[point] = position(cell, {unit[i], unit[j], unit[k]});
    }
    return;
  }
  thread_local std::vector<Point> diagonal;
  diagonal.clear();
  for (const double u : unit) diagonal.push_back(position(cell, {u, u, u}));
  Point* next = places.data();
  for (int k = 0; k < (dimension() == 3 ? n : 1); ++k) {
    for (int j = 0; j < (dimension() > 1 ? n : 1); ++j) {
      for (int i = 0; i < n; ++i) *next++ = {diagonal[i][0], diagonal[j][1], diagonal[k][2]};
    }
  }
}

Point Spacetree::unit_position(const Cell& cell, const Point& point) const {
  Point unit{};
  for (int axis = 0; axis < dimension(); ++axis) {
    const double in_cells = (point[axis] - domain_.lower[axis]) * inverse_width_[cell.level][axis];
    unit[axis] = std::clamp(in_cells - cell.at[axis], 0.0, 1.0);
  }
  return unit;
}

Cell Spacetree::finest_at(const Point& point) const {
  Cell cell{finest(), {}};
  for (int axis = 0; axis < dimension(); ++axis) {
    // A face is rarely a double, and a point that was meant to be on it may round to below.
    const double round_off =
        1e-15 * (std::abs(domain_.lower[axis]) + std::abs(domain_.upper[axis]));
    const double in_cells =
        (point[axis] - domain_.lower[axis] + round_off) * inverse_width_.back()[axis];
    cell.at[axis] = static_cast<int>(std::clamp(in_cells, 0.0, extent_.back()[axis] - 1.0));
  }
  return cell;
}

std::optional<Point> Spacetree::find(const Point& place) const {
  Point point = place;
  if (const Map* map = domain_.map.get()) {
    constexpr double rounding = 1e-3;  // of a cell, by which a place on a curved side may miss it
    point = map->nearest_in_box(place);
    const int last = dimension() - 1;
    const double width = length_of(map->tangents(point)[last]) / inverse_width(0)[last];
    if (!(distance_between(map->given(point), place) <= rounding * width)) return std::nullopt;
  }
  for (int axis = 0; axis < dimension(); ++axis) {
    if (!(domain_.lower[axis] <= point[axis] && point[axis] <= domain_.upper[axis]))
      return std::nullopt;
  }
  // A point on the face of a solid belongs to the cell that is there.
  for (int nudges = 0; nudges < children(); ++nudges) {
    Point beside = point;
    for (int axis = 0; axis < dimension(); ++axis)
      beside[axis] +=
          std::array{0.0, -1e-9, 1e-9}[digits(nudges, 3)[axis]] / inverse_width(0)[axis];
    if (!is_solid(finest_at(beside))) return beside;
  }
  return std::nullopt;
}

bool Spacetree::is_solid(const Cell& cell) const {
  if (!domain_.solid) return false;
  const int parts = power(3, cell.level);
  std::size_t number = 0;
  for (int axis = 2; axis >= 0; --axis)
    number = number * domain_.cells[axis] + cell.at[axis] / parts;
  return (*domain_.solid)[number];
}

std::optional<Cell> Spacetree::beyond(const Cell& cell, int side) const {
  const std::optional<Cell> next = next_in_box(cell, side);
  return next && is_solid(*next) ? std::nullopt : next;
}

std::optional<Cell> Spacetree::next_in_box(const Cell& cell, int side) const {
  const int axis = axis_of(side);
  const int extent = extent_[cell.level][axis];
  Cell next = cell;
  int& at = next.at[axis];
  at += is_upper(side) ? 1 : -1;
  if (0 <= at && at < extent) return next;
  if (!domain_.periodic[axis]) return std::nullopt;
  at = at < 0 ? extent - 1 : 0;
  return next;
}

Cell Spacetree::child_on(const Cell& cell, int side, int subface) const {
  const int axis = axis_of(side);
  int number = is_upper(side) ? 2 * power(3, axis) : 0;
  for (int i = 0; i + 1 < dimension(); ++i)
    number += digits(subface, 3)[i] * power(3, tangent(axis, i));
  return cell.child(number);
}

/// Peano's rule: a ternary digit is mirrored when the earlier digits of the other axes add up to
/// an odd number.
Key Spacetree::index_on_level(const Cell& cell) const {
  Key index = 0;
  std::array<int, 3> odd{};
  for (int unit = power(3, root_depth_ + cell.level) / 3; unit > 0; unit /= 3) {
    for (int axis = dimension() - 1; axis >= 0; --axis) {
      const int digit = cell.at[axis] / unit % 3;
      const bool mirrored = (odd[0] ^ odd[1] ^ odd[2] ^ odd[axis]) != 0;
      index = 3 * index + (mirrored ? 2 - digit : digit);
      odd[axis] ^= digit % 2;
    }
  }
  return index;
}

Key Spacetree::key(const Cell& cell) const { return index_on_level(cell) * keys_[cell.level]; }

std::vector<Cell> Spacetree::children_in_order(const Cell& cell) const {
  std::vector<Cell> ordered(children());
  for (int number = 0; number < children(); ++number) {
    const Cell child = cell.child(number);
    ordered[static_cast<int>(index_on_level(child) % children())] = child;
  }
  return ordered;
}

std::int64_t Spacetree::base_cells_in(const Cell& node) const {
  const std::int64_t size = power(3, -node.level);
  std::int64_t cells = 1;
  for (int axis = 0; axis < dimension(); ++axis)
    cells *= std::clamp(domain_.cells[axis] - node.at[axis] * size, std::int64_t{0}, size);
  return cells;
}

std::vector<Cell> Spacetree::base_cells(std::int64_t first, std::int64_t last) const {
  std::vector<Cell> cells;
  std::vector<Cell> stack{{-root_depth_, {}}};
  for (std::int64_t passed = 0; !stack.empty() && passed < last;) {
    const Cell node = stack.back();
    stack.pop_back();
    std::int64_t inside = base_cells_in(node);
    if (inside == 1 && node.level == 0 && is_solid(node)) inside = 0;
    if (inside == 0 || (passed + inside <= first && (node.level == 0 || !domain_.solid))) {
      passed += inside;
    } else if (node.level == 0) {
      cells.push_back(node);
      ++passed;
    } else {
      const std::vector<Cell> below = children_in_order(node);
      stack.insert(stack.end(), below.rbegin(), below.rend());
    }
  }
  return cells;
}

}  // namespace tacet
