// From what each cell wants to what the mesh does. The result never depends on the partition.
#pragma once

#include "mesh/mesh.hpp"

namespace tacet {

/// Levels that a cell asks for.
struct Wish {
  std::int8_t own = 0;     ///< For itself.
  std::int8_t around = 0;  ///< For a buffer of two cells round it.
  std::int8_t keep = 0;    ///< Its neighbours do not coarsen below this.
};

enum class Change : std::int8_t { coarsen = -1, keep = 0, refine = 1 };

struct Plan {
  std::vector<Change> changes;  ///< For this rank's cells. The rest is of all ranks.
  bool changes_anything = false;
  bool wants_more = false;  ///< Some cell asks for more than one level.
  double cells = 0;         ///< Of the mean rank, after this plan,
  double most_cells = 0;    ///< and if every cell got the level that it asks for.
};

/// At most one level a cell, whole families when coarsening, and never two levels across a face.
/// All ranks call this, with a wish for each of their cells.
Plan plan_changes(const Mesh& mesh, const std::vector<Wish>& wishes, bool may_coarsen);

/// The rank that each cell goes to when the curve is cut into stretches of equal weight.
std::vector<int> cut_by_weight(std::span<const int> weights);

/// Refines a mesh that holds no data yet until no cell below the finest level is `wanted`, and
/// gives each rank the same number of cells. `admit` sees the mean rank's count before each growth.
void refine_where(Mesh& mesh, const std::function<bool(const Cell&)>& wanted,
                  const std::function<void(double cells)>& admit);

}  // namespace tacet
