#pragma once

#include "physics/sources/sources.hpp"
#include "state/patches.hpp"

namespace tacet {

/// The part of a source in one cell.
struct PlacedSource {
  int cell;
  const PointSource* source;
  std::vector<double> density;      ///< At the points of the cell,
  std::vector<double> on_subcells;  ///< and with the limiter at those of its subcells.
};

/// The part of a list in one cell: the rate that it makes for each of some evenly spaced delays.
struct PlacedList {
  int cell;
  const SourceList* list;
  double earliest;  ///< The delay numbered 0, in all cells,
  double spacing;   ///< and the time to the next.
  int first;
  int delays;
  std::vector<int> variables;  ///< Those that it acts on.
  std::vector<double> rates;   ///< By delay, variable and point.

  [[nodiscard]] double amplitude(int delay, double time) const {
    const double value = list->time_function(time - (earliest + delay * spacing));
    return std::abs(value) <= list->negligible ? 0 : value;
  }
};

/// The sources in one cluster, in the order of their cells.
class SourceForcing final : public ClusterForcing {
 public:
  void add(const Context& context, const Kernels& kernels, const Step& step,
           std::span<const int> cells, Batch arrays, Forcing* forcings) const override;
  void add_sizes(const Context& context, const Solution& solution, Sizes& sizes) const override;
  [[nodiscard]] std::size_t bytes() const override;

  std::vector<PlacedSource> sources;
  std::vector<PlacedList> lists;
};

}  // namespace tacet
