#pragma once

#include <cmath>
#include <span>

#include "mesh/spacetree.hpp"
#include "numerics/matrix.hpp"

namespace tacet {

/// Takes the box to space. The mesh follows it by one polynomial on each base cell, so refinement
/// changes no shape and no volume. Any thread may ask.
class Map {
 public:
  /// An upright one changes only the last coordinate. Messages start with the `origin`.
  Map(const Domain& box, int degree, bool is_upright, std::string origin);
  Map(const Map&) = delete;
  Map& operator=(const Map&) = delete;
  virtual ~Map() = default;

  [[nodiscard]] int degree() const { return count(lobatto_) - 1; }
  [[nodiscard]] bool is_upright() const { return is_upright_; }
  [[nodiscard]] const std::string& origin() const { return origin_; }
  /// No two maps have the same.
  [[nodiscard]] std::uint64_t serial() const { return serial_; }
  /// Where the nodes of the polynomials lie along a base cell. They include its ends.
  [[nodiscard]] const std::vector<double>& lobatto() const { return lobatto_; }

  /// Where the case puts a point of the box,
  [[nodiscard]] virtual Point given(const Point& in_box) const = 0;
  /// and where the mesh has it.
  [[nodiscard]] Point position(const Cell& cell, const Point& unit) const;
  /// From the second place to the first. That keeps a point on its side of each interface.
  [[nodiscard]] virtual Point as_given(const Point& on_mesh) const { return on_mesh; }

  /// The point of the box that the case puts nearest to a place.
  [[nodiscard]] Point nearest_in_box(const Point& place) const;
  /// Of a base cell, x fastest. They last until this thread's next call.
  [[nodiscard]] const std::vector<Point>& nodes_of(const Cell& base) const;
  /// The unit normal of the plane through a point on which one coordinate of the box is constant.
  [[nodiscard]] Point normal(int axis, const Point& in_box) const;
  /// How far the place moves with each coordinate of the box.
  [[nodiscard]] std::array<Point, 3> tangents(const Point& in_box) const;
  /// The corners of a box round the whole mesh.
  [[nodiscard]] std::array<Point, 2> bounds() const;

 protected:
  [[nodiscard]] const Spacetree& box() const { return box_; }
  /// Moves the nodes of a base cell from the box to space.
  virtual void place_nodes(const Cell& base, std::span<Point> nodes) const = 0;
  /// The base cell that holds a point of the box, or is nearest, and the place in it.
  [[nodiscard]] std::pair<Cell, Point> base_at(const Point& in_box) const;

 private:
  [[nodiscard]] Point descend(Point in_box, const Point& place) const;

  Spacetree box_;
  bool is_upright_;
  std::string origin_;
  std::uint64_t serial_;
  std::vector<double> lobatto_;
};

inline double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline double length_of(const Point& a) { return std::sqrt(dot(a, a)); }
inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
/// a + factor b.
inline Point moved(Point a, double factor, const Point& b) {
  for (int i = 0; i < 3; ++i) a[i] += factor * b[i];
  return a;
}
inline double distance_between(const Point& a, const Point& b) {
  return length_of(moved(a, -1, b));
}

}  // namespace tacet
