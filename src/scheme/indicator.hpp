#pragma once

#include <vector>

#include "mesh/refinement.hpp"
#include "scheme/scheme.hpp"

namespace tacet {

/// Whether a cell meets the region, judged at the centres of its descendants down to the finest
/// level, or to the level that has at most `samples` of them.
bool meets_region(const Spacetree& tree, const ScalarFunction& region, const Cell& cell,
                  double time, int samples);

/// Whether the mesh follows the solution or a moving region.
bool adapts(const Problem& problem, const Discretisation& method);

/// The refinement criterion at one time.
class Indicator {
 public:
  Indicator(const Scheme& scheme, double time);

  /// Looks at one cluster. Clusters may be measured at the same time. Returns the operations.
  double measure(int cluster);

  /// All ranks call this, once all their clusters are measured.
  [[nodiscard]] std::vector<Wish> wishes();

 private:
  struct Reading {
    double low = 0;
    double high = 0;
    double roughness = 0;  ///< How far the variable is from a linear function.
    bool in_region = false;
  };

  [[nodiscard]] Reading read(const CellView& view) const;
  void add_jumps(const Cluster& cluster);
  double find_threshold();

  const Scheme& scheme_;
  const Refinement& options_;
  double time_;
  std::vector<Reading> readings_;
  std::array<std::array<std::vector<double>, 3>, 2> modes_;  ///< Linear ones, by basis and axis.
};

}  // namespace tacet
