#pragma once

#include <map>

#include "mesh/mesh.hpp"
#include "physics/sources/spread.hpp"
#include "state/context.hpp"
#include "state/step.hpp"

namespace tacet {

/// The leaf that holds each point, on whichever rank. All ranks call this.
std::vector<Cell> homes_of(std::span<const Point> points, const Mesh& mesh);

/// The corners of the box round some cells.
std::array<Point, 2> box_round(std::span<const Cell> cells, const Spacetree& tree);

/// All ranks call this.
std::vector<SourceSpread> spread_sources(const Problem& problem, const Discretisation& method,
                                         const Mesh& mesh);

/// For each of this rank's clusters. All ranks call this.
std::vector<std::vector<PlacedSource>> place_sources(const Problem& problem,
                                                     const Discretisation& method,
                                                     const Mesh& mesh);

/// The point sources during one step, for the cells of `kernels`.
class SourcesInStep {
 public:
  SourcesInStep(const Context& context, const Kernels& kernels, const Step& step)
      : context_(context), kernels_(kernels), step_(step) {}

  /// It has no terms if no source acts on the cell.
  Forcing forcing(int cell, const double* values);

 private:
  const Forcing::OverTime& amplitude_of(const PointSource& source);
  const Forcing::OverTime& amplitude_of(const PlacedList& part, int delay);
  void add_list(const PlacedList& part, Forcing& forcing);

  const Context& context_;
  const Kernels& kernels_;
  const Step& step_;
  std::vector<std::pair<const PointSource*, Forcing::OverTime>> known_;
  std::map<std::pair<const SourceList*, int>, Forcing::OverTime> of_delay_;
};

}  // namespace tacet
