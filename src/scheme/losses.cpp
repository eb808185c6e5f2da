#include "scheme/losses.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/buffer.hpp"

namespace tacet {
namespace {

/// The sponge over the damping. A thin layer needs it only at its end, where it reflects least. A
/// thick one can hold a growing wave anywhere, and changes too gently to reflect much.
double share_of_sponge(double points, double depth) {
  const double onset = std::min(6.0, 600 / (points * points));
  return std::clamp(points / 100, 0.1, 0.5) * (1 + onset / 4) * std::pow(depth, onset);
}

/// The damping grows with the cube of the depth.
void add_damping(const Problem& problem, const Spacetree& tree, const Basis& basis,
                 const Cell& cell, Losses& losses) {
  const AbsorbingLayer& layer = problem.layer;
  const Domain& domain = tree.domain();
  for (int axis = 0; axis < tree.dimension(); ++axis) {
    if (losses.row_of_axis[axis] < 0) continue;
    const double crossings = layer.speed / layer.width[axis];
    losses.shift[axis] = crossings / 4;
    for (const double place : basis.rule().points) {
      const double x = tree.position(cell, {place, place, place})[axis];
      const bool is_above = layer.sides[2 * axis + 1] && x > domain.upper[axis] - layer.width[axis];
      const double depth = layer.depth(domain, axis, x);
      const double rate = losses.damping[axis].emplace_back(
          2 * std::numbers::ln10 * layer.decades[axis] * crossings * std::pow(depth, 3));
      const double share = layer.has_sponge[2 * axis + (is_above ? 1 : 0)]
                               ? layer.sponge.value_or(share_of_sponge(layer.points[axis], depth))
                               : 0;
      // Smoothing within a cell cannot reach the ripples that span several very fine ones.
      const double soak = losses.sponge[axis].emplace_back(
          rate * std::max(share, 0.4 * std::clamp(cell.level - 1, 0, 2)));
      losses.fastest =
          std::max(losses.fastest, (cell.level > 0 ? 1.3 : 1) * rate + soak + losses.shift[axis]);
    }
    if (cell.level > 0) losses.smoothing[axis] = 0.3 * std::ranges::max(losses.damping[axis]);
  }
}

void add_weights(const Attenuation& attenuation, const Spacetree& tree, const Basis& basis,
                 const Cell& cell, Losses& losses) {
  const int of_node = 2 * count(attenuation.frequencies);
  std::vector<double> weights(static_cast<std::size_t>(basis.points()) * of_node);
  for (int node = 0; node < basis.points(); ++node)
    attenuation.weights_at(tree.position(cell, basis.position(node)), &weights[node * of_node]);
  const bool is_uniform = std::equal(weights.begin() + of_node, weights.end(), weights.begin());
  losses.weights.assign(weights.begin(), is_uniform ? weights.begin() + of_node : weights.end());
  const double softening = 1 + 0.5 * of_node * std::ranges::max(losses.weights);
  losses.fastest = std::max(losses.fastest, softening * attenuation.frequencies.back());
}

bool is_mirror(const Boundary& side) {
  return side.varying || side.kind == BoundaryKind::wall || side.kind == BoundaryKind::free_surface;
}

}  // namespace

void design_layer(Problem& problem, int degree) {
  const Domain& domain = problem.domain;
  AbsorbingLayer& layer = problem.layer;
  double slowest = std::numeric_limits<double>::infinity();
  std::array<std::optional<State>, 6> first_seen;
  for (int i = 0; i < (problem.material_varies ? 4096 : 1); ++i) {
    for (int side = 0; side < 2 * domain.dimension; ++side) {
      if (!layer.sides[side]) continue;
      const int axis = axis_of(side);
      Point x = well_spread_point(domain, i);
      const double depth = (x[axis] - domain.lower[axis]) /
                           (domain.upper[axis] - domain.lower[axis]) * layer.width[axis];
      x[axis] = is_upper(side) ? domain.upper[axis] - depth : domain.lower[axis] + depth;
      const State material = problem.material(x, 0);
      layer.speed = std::max(layer.speed, material[1]);
      slowest = std::min(slowest, material[2] > 0 ? material[2] : material[1]);
      if (!first_seen[side]) first_seen[side] = material;
      layer.has_sponge[side] |= material != first_seen[side];
    }
  }
  for (int axis = 0; axis < domain.dimension; ++axis) {
    if (is_mirror(problem.boundaries[2 * axis]) && is_mirror(problem.boundaries[2 * axis + 1]))
      layer.has_sponge.fill(true);
  }
  if (layer.sponge) layer.has_sponge.fill(*layer.sponge > 0);
  for (int axis = 0; axis < domain.dimension; ++axis) {
    const double points = (degree + 1) * domain.cells[axis] * layer.width[axis] /
                          (domain.upper[axis] - domain.lower[axis]);
    layer.points[axis] = points;
    // Waves that had grown by more would come back from the sponge itself.
    const double most = layer.has_sponge[2 * axis] || layer.has_sponge[2 * axis + 1] ? 3 : 12;
    layer.decades[axis] =
        std::clamp(points * std::clamp(1.5 * slowest / layer.speed, 0.3, 0.6), 3.0, most);
  }
}

Losses rows_of(const Problem& problem, const Spacetree& tree, const Cell& cell) {
  Losses losses{.rows = count(problem.attenuation.frequencies)};
  for (int axis = 0; problem.layer.exists() && axis < tree.dimension(); ++axis) {
    const auto depth = [&](double place) {
      return problem.layer.depth(tree.domain(), axis,
                                 tree.position(cell, {place, place, place})[axis]);
    };
    if (std::max(depth(0), depth(1)) > 1e-6) losses.row_of_axis[axis] = losses.rows++;
  }
  return losses;
}

std::vector<Losses> losses_of(const Problem& problem, const Spacetree& tree, const Basis& basis,
                              std::span<const Cell> cells) {
  std::vector<Losses> all;
  for (int i = 0, rows = 0; problem.has_losses() && i < count(cells); rows += all[i++].rows) {
    Losses& losses = all.emplace_back(rows_of(problem, tree, cells[i]));
    losses.first_row = rows;
    add_damping(problem, tree, basis, cells[i], losses);
    if (problem.attenuation.weights_at)
      add_weights(problem.attenuation, tree, basis, cells[i], losses);
  }
  return all;
}

double mean_rows(const Problem& problem) {
  const Domain& domain = problem.domain;
  double rows = count(problem.attenuation.frequencies);
  for (int side = 0; side < 6; ++side) {
    const int axis = axis_of(side);
    if (problem.layer.sides[side])
      rows += problem.layer.width[axis] / (domain.upper[axis] - domain.lower[axis]);
  }
  return rows;
}

void project_rows(const Problem& problem, const Spacetree& tree, const Kernels& kernels,
                  const Cell& from, const double* rows, const Cell& to, double* result) {
  const int stride = padded(kernels.auxiliary_row());
  const int fields = 2 * tree.dimension();
  const auto project = [&](int source, int target) {
    if (source < 0 || target < 0) return;
    if (to.level > from.level) {
      kernels.basis().to_child(to.child_number(), rows + source * stride, fields,
                               result + target * stride);
    } else {
      kernels.basis().add_from_child(from.child_number(), rows + source * stride, fields,
                                     result + target * stride);
    }
  };
  for (int l = 0; l < count(problem.attenuation.frequencies); ++l) project(l, l);
  for (int axis = 0; axis < tree.dimension(); ++axis)
    project(rows_of(problem, tree, from).row_of_axis[axis],
            rows_of(problem, tree, to).row_of_axis[axis]);
}

}  // namespace tacet
