#include "io/output/vtk.hpp"

namespace tacet {
namespace {

// VTK's types in each dimension.
constexpr std::array<std::uint8_t, 3> box_types{3, 9, 12};
constexpr std::array<std::uint8_t, 3> lagrange_types{68, 70, 72};

/// The parts of a cell in the order of VTK's files of version 1.0: corners, edges, faces, the
/// inside. Along each axis a part lies at the lower end (0), at the upper end (1), or between them
/// (-).
std::vector<const char*> parts_in_order(int dimension) {
  if (dimension == 1) return {"000", "100", "-00"};
  if (dimension == 2) return {"000", "100", "110", "010", "-00", "1-0", "-10", "0-0", "--0"};
  return {"000", "100", "110", "010", "001", "101", "111", "011", "-00",
          "1-0", "-10", "0-0", "-01", "1-1", "-11", "0-1", "00-", "10-",
          "01-", "11-", "0--", "1--", "-0-", "-1-", "--0", "--1", "---"};
}

/// Appends the points of a cell of some order that starts at `corner` in a grid of n^d.
void append_cell(int dimension, int order, std::array<int, 3> corner, int n,
                 std::vector<int>& points) {
  for (const char* part : parts_in_order(dimension)) {
    const auto first = [&](int axis) {
      return corner[axis] + (part[axis] == '-' ? 1 : (part[axis] - '0') * order);
    };
    const auto last = [&](int axis) {
      return part[axis] == '-' ? corner[axis] + order - 1 : first(axis);
    };
    for (int k = first(2); k <= last(2); ++k) {
      for (int j = first(1); j <= last(1); ++j) {
        for (int i = first(0); i <= last(0); ++i) points.push_back(i + n * (j + n * k));
      }
    }
  }
}

}  // namespace

VtkCells::VtkCells(const Basis& basis) {
  const int d = basis.dimension();
  const int n = basis.per_axis();
  if (basis.is_polynomial()) {
    const int order = std::max(1, n - 1);
    for (int i = 0; i <= order; ++i) places.push_back(static_cast<double>(i) / order);
    sampling = basis.sampling(places);
    cells = 1;
    type = lagrange_types[d - 1];
    append_cell(d, order, {}, order + 1, connectivity);
    return;
  }
  for (int i = 0; i < n; ++i) places.insert(places.end(), {1.0 * i / n, (i + 1.0) / n});
  sampling = Matrix(2 * n, n, [](int place, int subcell) { return place / 2 == subcell; });
  cells = basis.points();
  type = box_types[d - 1];
  for (int subcell = 0; subcell < cells; ++subcell) {
    const auto [i, j, k] = digits(subcell, n);
    append_cell(d, 1, {2 * i, 2 * j, 2 * k}, 2 * n, connectivity);
  }
}

}  // namespace tacet
