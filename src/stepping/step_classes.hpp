// Sorting the cells into classes by their own admissible steps. The result never depends on the
// partition. It only decides how much is saved: a round is as long as the classes then admit.
#pragma once

#include "mesh/refinement.hpp"

namespace tacet {

/// Of each of this rank's cells.
struct CellRates {
  std::vector<double> rates;    ///< Its admissible step is in proportion to one over this.
  std::vector<int> weights;     ///< The cost of a step.
  std::vector<Change> changes;  ///< What is about to become of it,
  bool mesh_changes = false;    ///< if anything is of any rank's cells.
};

struct ClassRules {
  bool speeds_change;
  bool mesh_adapts;
  int review_interval;     ///< Of an adapting mesh with one class.
  double steps_in_margin;  ///< In this many of its own steps, a front crosses about one cell.
  double step_at_unit_rate;
  double fixed_step;  ///< If positive, class 0 takes this.
  double longest_round;
};

struct ClassPlan {
  Classes classes{};
  bool changes_anything = false;  ///< On any rank.
  double saving = 1;              ///< The work of one step for all, over that with these classes.
  int rounds = 1;                 ///< For which they may be kept.
};

/// All ranks call this.
ClassPlan plan_classes(const Mesh& mesh, const CellRates& of_cells, const ClassRules& rules);

}  // namespace tacet
