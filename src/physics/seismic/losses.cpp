#include "physics/seismic/losses.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "numerics/operators.hpp"
#include "support/buffer.hpp"

namespace tacet {
namespace {

/// The sponge over the damping. A thin layer needs it only at its end, where it reflects least. A
/// thick one can hold a growing wave anywhere.
double share_of_sponge(double guiding, double points, double depth) {
  const double onset = std::min(6.0, 600 / (points * points));
  const double mean = guiding * std::clamp(points / 100, 0.1, std::max(0.15, guiding / 2));
  return mean * (1 + onset / 4) * std::pow(depth, onset);
}

/// The rate at which each Legendre mode decays across the layer. A refined cell holds ripples that
/// cannot pass a hanging face. In a layer of many points, short waves grow between two faces.
std::vector<double> smoothing_rates(std::span<const double> damping, const Rule& rule,
                                    double points, bool is_refined) {
  const int n = count(damping);
  const double mean = std::inner_product(damping.begin(), damping.end(), rule.weights.begin(), 0.0);
  const double of_highest = mean * std::clamp((points - 12) / 8, 0.0, 1.5);
  std::vector<double> rates(n);
  for (int k = 2; k < n; ++k) {
    rates[k] = std::max(of_highest * std::pow(k / (n - 1.0), 4),
                        is_refined ? 0.3 * std::ranges::max(damping) : 0);
  }
  return rates;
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
    double fastest = 0;
    for (const double place : basis.rule().points) {
      const double x = tree.position(cell, {place, place, place})[axis];
      const bool is_above = layer.sides[2 * axis + 1] && x > domain.upper[axis] - layer.width[axis];
      const double depth = layer.depth(domain, axis, x);
      const double rate = losses.damping[axis].emplace_back(
          2 * std::numbers::ln10 * layer.decades[axis] * crossings * std::pow(depth, 3));
      const double share = layer.sponge.value_or(
          share_of_sponge(layer.guiding[2 * axis + (is_above ? 1 : 0)], layer.points[axis], depth));
      // Smoothing within a cell cannot reach the ripples that span several very fine ones.
      const double soak = losses.sponge[axis].emplace_back(
          rate * std::max(share, 0.4 * std::clamp(cell.level - 1, 0, 2)));
      fastest = std::max(fastest, rate + soak + losses.shift[axis]);
    }
    const std::vector<double> rates =
        smoothing_rates(losses.damping[axis], basis.rule(), layer.points[axis], cell.level > 0);
    if (rates.back() > 0) losses.smoothing[axis] = modal_filter(rates);
    losses.fastest = std::max(losses.fastest, fastest + rates.back());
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

/// The speeds and impedances that occur in the layer of one side.
class Contrast {
 public:
  void add(const State& material) {
    const double density = material[0];
    const std::array values{material[1], material[2], density * material[1], density * material[2]};
    for (int i = 0; i < count(values); ++i) {
      if (!(values[i] > 0)) continue;  // a fluid has no S waves
      low_[i] = low_[i] > 0 ? std::min(low_[i], values[i]) : values[i];
      high_[i] = std::max(high_[i], values[i]);
    }
  }

  /// The share of the energy that a jump between the extremes would reflect.
  [[nodiscard]] double reflected() const {
    double most = 0;
    for (int i = 0; i < count(low_); ++i) {
      if (low_[i] > 0) most = std::max(most, (high_[i] - low_[i]) / (high_[i] + low_[i]));
    }
    return most * most;
  }

 private:
  std::array<double, 4> low_{};
  std::array<double, 4> high_{};
};

}  // namespace

void design_layer(Problem& problem, int degree) {
  const Domain& domain = problem.domain;
  AbsorbingLayer& layer = problem.layer;
  bool is_plate = false;
  for (int axis = 0; axis < domain.dimension; ++axis)
    is_plate |=
        is_mirror(problem.boundaries[2 * axis]) && is_mirror(problem.boundaries[2 * axis + 1]);
  double slowest = std::numeric_limits<double>::infinity();
  for (int side = 0; side < 2 * domain.dimension; ++side) {
    if (!layer.sides[side]) continue;
    const int axis = axis_of(side);
    Contrast contrast;
    for (int i = 0; i < (problem.material_varies ? 4096 : 1); ++i) {
      Point x = well_spread_point(domain, i);
      const double depth = (x[axis] - domain.lower[axis]) /
                           (domain.upper[axis] - domain.lower[axis]) * layer.width[axis];
      x[axis] = is_upper(side) ? domain.upper[axis] - depth : domain.lower[axis] + depth;
      const State material = problem.material(x, 0);
      layer.speed = std::max(layer.speed, material[1]);
      slowest = std::min(slowest, material[2] > 0 ? material[2] : material[1]);
      contrast.add(material);
    }
    layer.guiding[side] = is_plate ? 1 : contrast.reflected();
  }
  for (int axis = 0; axis < domain.dimension; ++axis) {
    const double points = (degree + 1) * domain.cells[axis] * layer.width[axis] /
                          (domain.upper[axis] - domain.lower[axis]);
    layer.points[axis] = points;
    // Waves that had grown by more would come back from the sponge itself.
    const bool has_sponge =
        layer.sponge.value_or(layer.guiding[2 * axis] + layer.guiding[2 * axis + 1]) > 0;
    layer.decades[axis] = std::clamp(points * std::clamp(1.5 * slowest / layer.speed, 0.3, 0.6),
                                     3.0, has_sponge ? 3.0 : 12.0);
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
