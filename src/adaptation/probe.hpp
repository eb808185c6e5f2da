// A coarse cell sees the initial data at its own points only, and a small charge may lie between
// them. So the formulas are also read on a lattice of two points per finest cell along each axis.
#pragma once

#include "mesh/refinement.hpp"
#include "state/discretisation.hpp"

namespace tacet {

/// The finest level whose lattice has at most 2e7 points in the whole domain.
int probed_levels(const Spacetree& tree);

/// All ranks make every call.
class Probe {
 public:
  Probe(const Problem& problem, const Discretisation& method)
      : problem_(problem), method_(method) {}

  /// Cells in which the lattice finds a feature that their own points do not show ask for a level.
  void add_wishes(const Mesh& mesh, std::vector<Wish>& wishes);

  /// A cell that hides a quarter of the range of a variable.
  std::optional<Point> lost_feature(const Mesh& mesh);

 private:
  /// Of one variable in a cell, or in all.
  struct Finding {
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    double hidden =
        0;  ///< How much further it is from a linear function than the cell's points suggest.

    /// In a uniform field, the range is round-off.
    [[nodiscard]] double range() const { return std::max({high - low, 1e-6 * high, -1e-6 * low}); }
  };
  using Findings = std::array<Finding, max_fields>;

  [[nodiscard]] std::vector<Finding> search(const Spacetree& tree, const Cell& cell) const;

  /// Searches the cells that it has not seen yet.
  Findings survey(const Mesh& mesh);

  const Problem& problem_;
  const Discretisation& method_;
  std::map<Cell, std::vector<Finding>> known_;
};

}  // namespace tacet
