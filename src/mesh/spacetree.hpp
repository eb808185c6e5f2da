#pragma once

#include <compare>
#include <memory>
#include <optional>
#include <vector>

#include "support/hash.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {

/// A node of the spacetree. Level 0 is the base mesh, and `at` counts cells of its own level.
struct Cell {
  int level = 0;
  std::array<int, 3> at{};

  friend auto operator<=>(const Cell&, const Cell&) = default;

  [[nodiscard]] Cell parent() const { return {level - 1, {at[0] / 3, at[1] / 3, at[2] / 3}}; }
  [[nodiscard]] Cell child(int number) const {
    const auto third = digits(number, 3);
    return {level + 1, {3 * at[0] + third[0], 3 * at[1] + third[1], 3 * at[2] + third[2]}};
  }
  [[nodiscard]] int child_number() const { return at[0] % 3 + 3 * (at[1] % 3) + 9 * (at[2] % 3); }

  [[nodiscard]] Hash hash() const {
    const auto pair = [](std::uint64_t high, std::uint64_t low) { return high << 32 | low; };
    return Hash().add(pair(level, at[0])).add(pair(at[1], at[2]));
  }
};

/// A place on the Peano curve of the finest level.
__extension__ using Key = unsigned __int128;

class Map;

/// The box, how finely it may be cut, and where it lies in space.
struct Domain {
  int dimension = 2;
  std::array<int, 3> cells{1, 1, 1};
  Point lower{};
  Point upper{1, 1, 1};
  std::array<bool, 3> periodic{};
  int levels = 0;
  std::shared_ptr<const Map> map{};  ///< Without one, the box is space.
  /// The base cells that are left out, x fastest. Null if there are none.
  std::shared_ptr<const std::vector<bool>> solid{};

  /// The nearest point of a side.
  [[nodiscard]] Point on_side(int side, Point x) const {
    x[axis_of(side)] = (is_upper(side) ? upper : lower)[axis_of(side)];
    return x;
  }

  /// Where the case puts a point of the box.
  [[nodiscard]] Point in_space(const Point& in_box) const;
  /// As `Map::normal`, `Map::as_given` and `Map::bounds`.
  [[nodiscard]] Point normal(int axis, const Point& in_box) const;
  [[nodiscard]] Point as_given(const Point& on_mesh) const;
  [[nodiscard]] std::array<Point, 2> bounds() const;
};

/// The i-th of a sequence of points that fills the box evenly, and repeats no coordinate.
Point well_spread_point(const Domain& domain, int i);

inline constexpr int max_levels = 12;

/// The depth of the whole tree is bounded so that positions fit an int, and keys 128 bits.
inline constexpr int max_depth = 19;

/// The geometry and order of all cells that could exist. The base mesh sits in a corner of the
/// smallest tripartitioned cube that holds it.
class Spacetree {
 public:
  explicit Spacetree(const Domain& domain);

  [[nodiscard]] const Domain& domain() const { return domain_; }
  [[nodiscard]] int dimension() const { return domain_.dimension; }
  [[nodiscard]] int sides() const { return 2 * dimension(); }
  [[nodiscard]] int children() const { return power(3, dimension()); }
  [[nodiscard]] int subfaces() const { return children() / 3; }
  [[nodiscard]] int finest() const { return domain_.levels; }
  [[nodiscard]] std::int64_t base_cells() const;

  /// The levels between the root cube and a base mesh of these counts.
  static int root_depth(const std::array<int, 3>& cells);

  [[nodiscard]] const Point& inverse_width(int level) const { return inverse_width_[level]; }
  [[nodiscard]] double volume(int level) const { return volume_[level]; }

  /// Where a place in the unit cell lies in the box, and where in space.
  [[nodiscard]] Point in_box(const Cell& cell, const Point& unit) const;
  [[nodiscard]] Point position(const Cell& cell, const Point& unit) const;
  /// The same for a grid that has these places along each axis, with x running fastest.
  void positions(const Cell& cell, std::span<const double> unit, std::vector<Point>& places) const;
  [[nodiscard]] Point centre(const Cell& cell) const { return position(cell, {0.5, 0.5, 0.5}); }

  /// The finest cell that a point of the box belongs to. A point on a face belongs to the upper
  /// cell.
  [[nodiscard]] Cell finest_at(const Point& point) const;
  [[nodiscard]] Point unit_position(const Cell& cell, const Point& point) const;

  /// The point of the box at a place in space, if the mesh has one there.
  [[nodiscard]] std::optional<Point> find(const Point& place) const;

  /// The cell of the same level beyond a side, unless that side is a boundary.
  [[nodiscard]] std::optional<Cell> beyond(const Cell& cell, int side) const;
  [[nodiscard]] bool is_solid(const Cell& cell) const;
  /// Whether a boundary is that of a solid, and not one of the box.
  [[nodiscard]] bool meets_solid(const Cell& cell, int side) const {
    return domain_.solid && next_in_box(cell, side).has_value();
  }

  /// The child that lies on one subface of a side.
  [[nodiscard]] Cell child_on(const Cell& cell, int side, int subface) const;

  /// A cell covers the keys from `key` to `last_key`.
  [[nodiscard]] Key key(const Cell& cell) const;
  [[nodiscard]] Key keys_in(int level) const { return keys_[level]; }
  [[nodiscard]] Key last_key(const Cell& cell) const { return key(cell) + keys_[cell.level] - 1; }

  [[nodiscard]] std::vector<Cell> children_in_order(const Cell& cell) const;

  /// The base cells numbered first to last - 1 along the curve, found without visiting the others
  /// unless some are solid.
  [[nodiscard]] std::vector<Cell> base_cells(std::int64_t first, std::int64_t last) const;

 private:
  [[nodiscard]] std::optional<Cell> next_in_box(const Cell& cell, int side) const;
  [[nodiscard]] Key index_on_level(const Cell& cell) const;
  [[nodiscard]] std::int64_t base_cells_in(const Cell& node) const;

  Domain domain_;
  int root_depth_;
  std::vector<std::array<int, 3>> extent_;
  std::vector<Point> inverse_width_;
  std::vector<double> volume_;
  std::vector<Key> keys_;
};

}  // namespace tacet
