#include "adaptation/probe.hpp"

namespace tacet {
namespace {

/// The least-squares fit to one variable at a cell's points.
struct LinearFit {
  LinearFit(const Basis& basis, const std::vector<State>& states, int v) {
    Point norm{};
    for (int i = 0; i < basis.points(); ++i) {
      mean += basis.weights()[i] * states[i][v];
      for (int axis = 0; axis < basis.dimension(); ++axis) {
        const double offset = basis.position(i)[axis] - 0.5;
        slope[axis] += basis.weights()[i] * offset * states[i][v];
        norm[axis] += basis.weights()[i] * offset * offset;
      }
    }
    for (int axis = 0; axis < 3; ++axis)
      slope[axis] = norm[axis] > 1e-9 ? slope[axis] / norm[axis] : 0;
  }

  [[nodiscard]] double miss(const Point& unit, double value) const {
    for (int axis = 0; axis < 3; ++axis) value -= slope[axis] * (unit[axis] - 0.5);
    return std::abs(value - mean);
  }

  double mean = 0;
  Point slope{};
};

}  // namespace

int probed_levels(const Spacetree& tree) {
  constexpr double most_points = 2e7;  // some seconds of formulas
  double points = static_cast<double>(tree.base_cells()) * power(2, tree.dimension());
  int level = 0;
  while (level < tree.finest() && (points *= tree.children()) <= most_points) ++level;
  return level;
}

std::vector<Probe::Finding> Probe::search(const Spacetree& tree, const Cell& cell) const {
  const Basis& basis = method_.kernels().basis();
  const int m = method_.physics().variables();
  std::vector<State> seen;
  for (int i = 0; i < basis.points(); ++i)
    seen.push_back(problem_.initial(tree.position(cell, basis.position(i)), 0));
  std::vector<Finding> found(m);
  std::vector<LinearFit> fits;
  std::vector<double> expected(m);
  for (int v = 0; v < m; ++v) {
    const LinearFit& fit = fits.emplace_back(basis, seen, v);
    for (int i = 0; i < basis.points(); ++i) {
      found[v].low = std::min(found[v].low, seen[i][v]);
      found[v].high = std::max(found[v].high, seen[i][v]);
      expected[v] = std::max(expected[v], 4 * fit.miss(basis.position(i), seen[i][v]));
    }
  }
  const int levels = probed_levels(tree) - cell.level;
  const int n = levels > 0 ? 2 * power(3, levels) : 0;
  for (int point = 0; point < power(n, tree.dimension()); ++point) {
    const auto [i, j, k] = digits(point, n);
    const Point unit{(i + 0.5) / n, (j + 0.5) / n, (k + 0.5) / n};
    const State w = problem_.initial(tree.position(cell, unit), 0);
    for (int v = 0; v < m; ++v) {
      if (!std::isfinite(w[v])) continue;
      found[v].low = std::min(found[v].low, w[v]);
      found[v].high = std::max(found[v].high, w[v]);
      found[v].hidden = std::max(found[v].hidden, fits[v].miss(unit, w[v]) - expected[v]);
    }
  }
  return found;
}

Probe::Findings Probe::survey(const Mesh& mesh) {
  std::vector<std::pair<const Cell, std::vector<Finding>>*> unseen;
  for (const Cluster& cluster : mesh.clusters()) {
    for (const Cell& cell : cluster.cells) {
      if (const auto [entry, is_new] = known_.try_emplace(cell); is_new) unseen.push_back(&*entry);
    }
  }
  team::for_each(count(unseen),
                 [&](int i) { unseen[i]->second = search(mesh.tree(), unseen[i]->first); });

  static constexpr auto merged = [](Findings all, std::span<const Finding> some) {
    for (int v = 0; v < count(some); ++v)
      all[v] = {std::min(all[v].low, some[v].low), std::max(all[v].high, some[v].high)};
    return all;
  };
  Findings all;
  for (const Cluster& cluster : mesh.clusters()) {
    for (const Cell& cell : cluster.cells) all = merged(all, known_.at(cell));
  }
  return ranks::reduce(all, [](const Findings& a, const Findings& b) { return merged(a, b); });
}

void Probe::add_wishes(const Mesh& mesh, std::vector<Wish>& wishes) {
  if (!problem_.initial_varies) return;
  const Findings all = survey(mesh);
  mesh.for_each_cluster([&](const Cluster& cluster) {
    for (int i = 0; i < cluster.size(); ++i) {
      const std::vector<Finding>& found = known_.at(cluster.cells[i]);
      std::int8_t& around = wishes[cluster.first + i].around;
      for (int v = 0; v < count(found); ++v) {
        if (found[v].hidden > problem_.refinement.threshold * all[v].range())
          around = std::max(around, static_cast<std::int8_t>(cluster.cells[i].level + 1));
      }
    }
  });
}

std::optional<Point> Probe::lost_feature(const Mesh& mesh) {
  if (!problem_.initial_varies || mesh.tree().finest() == 0) return std::nullopt;
  const Findings all = survey(mesh);
  return mesh.first_place([&](const Cell& cell) -> std::optional<Point> {
    const std::vector<Finding>& found = known_.at(cell);
    for (int v = 0; v < count(found); ++v) {
      if (found[v].hidden > all[v].range() / 4) return mesh.tree().centre(cell);
    }
    return std::nullopt;
  });
}

}  // namespace tacet
