#include "tasks/subcell_faces.hpp"

#include <numeric>

#include "tasks/faces.hpp"

namespace tacet {

SubcellFaces& SubcellFaces::of(const Context& context, const Step& step, const Patches& patches) {
  thread_local SubcellFaces own;
  own.context_ = &context;
  own.step_ = step;
  own.patches_ = &patches;
  own.free_.resize(own.holders_.size());
  std::iota(own.free_.rbegin(), own.free_.rend(), 0);
  own.holder_of_.assign(context.cluster.size(), -1);
  own.row_of_.resize(std::max(count(own.row_of_), context.cluster.slots));
  return own;
}

Rows& SubcellFaces::rows_of(int cell) {
  int& holder = holder_of_[cell];
  if (holder >= 0) return holders_[holder];
  if (free_.empty()) {
    free_.push_back(count(holders_));
    holders_.emplace_back();
  }
  holder = free_.back();
  free_.pop_back();

  const Cluster& cluster = context_->cluster;
  const Spacetree& tree = context_->tree;
  int rows = 0;
  for (int side = 0; side < tree.sides(); ++side) row_of_[cell * tree.sides() + side] = rows++;
  cluster.for_each_hanging_side(tree, cell, [&](int /*coarse*/, int fine) {
    for (int subface = 0; subface < tree.subfaces(); ++subface) row_of_[fine + subface] = rows++;
  });
  const Kernels& finite_volumes = context_->method.limiter()->kernels();
  Records& states = holders_[holder];
  states.reshape(rows, finite_volumes.sizes().face);
  CellArrays arrays{.solution = patches_->subcells(cell), .hull = states[0]};
  context_->place(cell, step_.time, step_.dt, arrays);
  finite_volumes.extrapolate({&arrays, 1}, nullptr);
  cluster.for_each_hanging_side(tree, cell, [&](int coarse, int fine) {
    spread_to_subfaces(finite_volumes, states, row_of_[coarse], row_of_[fine]);
  });
  return states;
}

Rows& SubcellFaces::fluxes_of_sides(int cell) {
  Rows& fluxes = rows_of(cell);
  context_->cluster.for_each_hanging_side(context_->tree, cell, [&](int coarse, int fine) {
    collect_from_subfaces(context_->method.limiter()->kernels(),
                          context_->shape(cell).of_side(coarse % context_->tree.sides()), fluxes,
                          row_of_[coarse], row_of_[fine]);
  });
  return fluxes;
}

}  // namespace tacet
