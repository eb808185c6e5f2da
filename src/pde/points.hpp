// Points in the form that formulas of the state take them: in SIMD vectors, with all fields of one
// vector side by side.
#pragma once

#include <functional>
#include <vector>

#include "tacet/detail/physics.hpp"

namespace tacet {

/// One value at each of some points, a vector after another.
struct Column {
  const Lanes* values = nullptr;
  int step = 1;  ///< From a vector to the next. With 0 they are all the same.
};

inline Lanes in_all_lanes(double value) {
  Lanes lanes;
  lanes.of_cell.fill(value);
  return lanes;
}

/// Room that a thread keeps.
inline Lanes* at_least(std::vector<Lanes>& room, int size) {
  if (count(room) < size) room.resize(size);
  return room.data();
}

struct Points {
  int vectors;
  int fields;  ///< In each: the variables, and the material that cases can name.
  const Lanes* conserved;
  const Lanes* primitive;
  const Lanes* places;  ///< x, y and z.
  Column time;
  /// Not 0 where the state is no mere trial. Only there is a fault an error.
  Column is_solution{};
};

/// It writes all its results for one vector side by side.
using PointsFunction = std::function<void(const Points&, Lanes* results)>;

/// Points of one cell, field by field, as a cell stores them.
struct Sites {
  int size;
  ConstFields conserved;
  ConstFields primitive;  ///< A `Packer` finds them if they are null.
  ConstFields in_cell;    ///< Their places in the unit cell. For a curved one, that is space.
  Point lower;            ///< The cell's corner,
  Point inverse_width;    ///< and this too.
  double time;
};

/// Makes `Points` of `Sites`. The spare lanes of the last vector repeat its points.
class Packer {
 public:
  /// They last until the next call.
  Points operator()(const Physics& physics, Sites sites, bool is_solution);

 private:
  std::vector<Lanes> room_;
  std::vector<double> primitives_;
};

/// One field of such vectors, at a point.
template <class Vectors>
auto& at_point(Vectors* vectors, int fields, int field, int point) {
  return vectors[point / lane_count * fields + field].of_cell[point % lane_count];
}

}  // namespace tacet
