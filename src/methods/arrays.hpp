// What the kernels work on.
#pragma once

#include "methods/forcing.hpp"
#include "numerics/basis.hpp"
#include "pde/problem.hpp"

namespace tacet {

/// The rows of auxiliary fields that a cell has. Its term derives from this for all else.
struct Auxiliary {
  virtual ~Auxiliary() = default;

  int first_row = 0;  ///< Among those of its cluster.
  int rows = 0;
  double least_rate = 0;  ///< They bound the step as a wave of this signal rate would.
};

/// The arrays of one cell. Each starts on a cache line and is padded to whole lines.
struct CellArrays {
  const double* solution = nullptr;
  double* update = nullptr;  ///< Becomes the next solution: the paper's Q + D.
  double* hull = nullptr;    ///< One padded face state a side.
  Point inverse_width{};
  const Forcing* forcing = nullptr;
  bool has_one_material = false;  ///< A hint, which changes no result.
  const Auxiliary* kind = nullptr;
  const double* auxiliary = nullptr;   ///< The padded rows of that, if it has any,
  double* auxiliary_update = nullptr;  ///< and where their update goes, if it is wanted.

  // The rest is only for terms and maps, and is set only if there are any.
  double time = 0;  ///< At the start of the step,
  double dt = 0;    ///< and its length.
  Point lower{};    ///< The cell's corner.
  Shape shape{};
  bool is_fit = false;  ///< The polynomial only stands in for subcells.
  /// If a term keeps notes: the mean that it adds to each variable in this step, and then a word
  /// from its predictor to its corrector. Null where the update is not wanted.
  double* notes = nullptr;

  [[nodiscard]] Sites sites(const Basis& basis, const double* values, ConstFields primitive) const {
    const int points = basis.points();
    if (const Metric* metric = shape.metric())
      return {points, {values, points}, primitive, metric->places(basis), {}, {1, 1, 1}, time};
    return {points, {values, points}, primitive, {basis.coordinates(), points},
            lower,  inverse_width,    time};
  }
};

/// Up to `lane_count` cells. No result depends on which cells share a batch.
using Batch = std::span<const CellArrays>;

/// One entry a lane. Spare lanes repeat the last cell.
template <class Entry>
auto per_lane(Batch cells, Entry entry) {
  std::array<decltype(entry(cells[0])), lane_count> result{};
  for (int lane = 0; lane < lane_count; ++lane)
    result[lane] = entry(cells[std::min(lane, count(cells) - 1)]);
  return result;
}

/// Cells whose `update` has taken a step of `dt`, with the fluxes in their `hull`.
struct Corrected {
  Batch cells;
  int stride;  ///< From one side's fluxes to the next.
  double dt;
};

/// Where a boundary wants prescribed states: at a fraction of the step, and of a width outwards.
struct BoundarySample {
  double time;
  double depth;
  double weight;
};

/// One face on the boundary of the domain.
struct BoundaryArrays {
  int side;
  const Point& inverse_width;
  const double* solution;
  const double* face_state;
  double* flux;                         ///< The result. It may lie on the face state.
  double* jumps;                        ///< As in `FaceArrays`.
  std::span<const BoundaryKind> kinds;  ///< One a face point.
  std::span<const State> prescribed;    ///< Primitives, by sample and then by point.
  std::function<Point(int point, double depth)> position;  ///< Outwards, in widths of the cell.
  const Boundary* of_case = nullptr;
  double time = 0;  ///< At the start of the step.
  double dt = 0;
  /// On a curved face, all states are in frames whose axis is this unit normal. Else it is null.
  ConstFields normals{};

  /// There the sharp flux is taken in any case. Rusanov's would mix what lies beyond into a
  /// layered fluid at rest.
  [[nodiscard]] bool is_open() const {
    return std::ranges::count(kinds, BoundaryKind::outflow) +
               std::ranges::count(kinds, BoundaryKind::partial) >
           0;
  }

  /// There the flux sees another image than the slopes and the limiter do.
  [[nodiscard]] bool has_two_images(const Physics& physics) const {
    return physics.traits().wall_in_flux && std::ranges::count(kinds, BoundaryKind::wall) > 0;
  }

  [[nodiscard]] FluxChoice flux_for(const Physics& physics, FluxChoice usual) const {
    if (has_two_images(physics)) return {.sharp = true, .flux_only = usual.flux_only};
    usual.sharp |= is_open();
    return usual;
  }
};

}  // namespace tacet
