#include "mesh/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tacet {
namespace {

using Levels = std::vector<std::int8_t>;

/// Every pair of a cell of this rank and a face neighbour, as places in shared arrays.
class Neighbours {
 public:
  explicit Neighbours(const Mesh& mesh) : mesh_(mesh) {
    pairs_.reserve(static_cast<std::size_t>(mesh.cells()) * (mesh.tree().sides() + 1));
    for (const Cluster& cluster : mesh.clusters()) {
      for (const Face& face : cluster.faces) {
        if (face.kind == Face::boundary) continue;
        const Pair pair{cluster.first + face.cell, mesh.beyond(cluster, face)};
        pairs_.push_back(pair);
        if (face.siblings) siblings_.push_back(pair);
        if (face.kind != Face::inner) continue;
        pairs_.push_back({pair.other, pair.own});
        if (face.siblings) siblings_.push_back({pair.other, pair.own});
      }
    }
  }

  /// The largest value among each cell and its neighbours.
  [[nodiscard]] Levels largest(Levels values) const { return spread(std::move(values), pairs_); }
  [[nodiscard]] Levels largest_of_siblings(Levels values) const {
    return spread(std::move(values), siblings_);
  }

 private:
  struct Pair {
    int own;
    int other;
  };

  [[nodiscard]] Levels spread(Levels values, const std::vector<Pair>& pairs) const {
    Levels result = values;
    mesh_.share(values);
    std::int8_t* to = result.data();
    const std::int8_t* from = values.data();
    for (const auto [own, other] : pairs) to[own] = std::max(to[own], from[other]);
    return result;
  }

  const Mesh& mesh_;
  std::vector<Pair> pairs_;
  std::vector<Pair> siblings_;
};

template <class Value>
Levels tabulate(int cells, Value value) {
  Levels levels(cells);
  for (int i = 0; i < cells; ++i) levels[i] = static_cast<std::int8_t>(value(i));
  return levels;
}

/// The cells that go one level up, stay, or ask for one, two, ... levels down.
using Census = std::array<std::int64_t, max_levels + 2>;

Plan summed_up(std::vector<Change> changes, Census census, int children) {
  census = ranks::reduce(census, [](Census a, const Census& b) {
    std::ranges::transform(a, b, a.begin(), std::plus{});
    return a;
  });
  Plan plan{std::move(changes)};
  for (int levels = -1; levels <= max_levels; ++levels) {
    const double cells = static_cast<double>(census[1 + levels]) / ranks::size();
    plan.changes_anything |= cells > 0 && levels != 0;
    plan.wants_more |= cells > 0 && levels > 1;
    plan.cells += cells * std::pow(children, std::min(levels, 1));
    plan.most_cells += cells * std::pow(children, levels);
  }
  return plan;
}

}  // namespace

Plan plan_changes(const Mesh& mesh, const std::vector<Wish>& wishes, bool may_coarsen) {
  const int n = mesh.cells();
  const Neighbours neighbours(mesh);
  Levels level;
  for (const Cluster& cluster : mesh.clusters()) {
    for (const Cell& cell : cluster.cells) level.push_back(static_cast<std::int8_t>(cell.level));
  }

  // A coarse cell is a wide buffer by itself, and passes nothing on.
  const Levels near = neighbours.largest(tabulate(n, [&](int i) { return wishes[i].around; }));
  const Levels far =
      neighbours.largest(tabulate(n, [&](int i) { return level[i] >= near[i] ? near[i] : 0; }));
  const Levels wanted = tabulate(n, [&](int i) {
    return std::max({wishes[i].own, near[i], far[i]});
  });

  Levels next = tabulate(n, [&](int i) { return level[i] + (wanted[i] > level[i] ? 1 : 0); });
  Levels finest_beside;
  for (bool unbalanced = true; unbalanced; unbalanced = ranks::any(unbalanced)) {
    finest_beside = neighbours.largest(next);
    const Levels raised =
        tabulate(n, [&](int i) { return std::max<int>(next[i], finest_beside[i] - 1); });
    unbalanced = raised != next;
    next = raised;
  }

  // One veto holds a family. A sibling that is no leaf shows as a finer neighbour.
  Levels veto(n, 1);
  if (may_coarsen) {
    const Levels keep = neighbours.largest(tabulate(n, [&](int i) { return wishes[i].keep; }));
    veto = tabulate(n, [&](int i) {
      return std::max(wanted[i], keep[i]) >= level[i] || finest_beside[i] > level[i];
    });
    for (int hop = 0; hop < mesh.tree().sides(); ++hop) veto = neighbours.largest_of_siblings(veto);
  }

  std::vector<Change> changes(n);
  Census census{};
  for (int i = 0; i < n; ++i) {
    changes[i] = static_cast<Change>(veto[i] != 0 ? next[i] - level[i] : -1);
    ++census[1 + (changes[i] == Change::refine ? std::max(1, wanted[i] - level[i])
                                               : static_cast<int>(changes[i]))];
  }
  return summed_up(std::move(changes), census, mesh.tree().children());
}

std::vector<int> cut_by_weight(const std::vector<int>& weights) {
  const auto of_rank =
      ranks::all_gather(std::reduce(weights.begin(), weights.end(), std::int64_t{0}));
  const std::int64_t total = std::reduce(of_rank.begin(), of_rank.end());
  std::int64_t before = std::reduce(of_rank.begin(), of_rank.begin() + ranks::rank());
  std::vector<int> destinations;
  for (const int weight : weights) {
    destinations.push_back(static_cast<int>((2 * before + weight) * ranks::size() / (2 * total)));
    before += weight;
  }
  return destinations;
}

void refine_where(Mesh& mesh, const std::function<bool(const Cell&)>& wanted,
                  const std::function<void(double)>& admit) {
  const Spacetree& tree = mesh.tree();
  while (tree.finest() > 0) {
    std::vector<Cell> cells;
    std::vector<Wish> wishes;
    for (const Cluster& cluster : mesh.clusters()) {
      for (const Cell& cell : cluster.cells) {
        cells.push_back(cell);
        const bool refine = cell.level < tree.finest() && wanted(cell);
        wishes.push_back({.own = static_cast<std::int8_t>(refine ? tree.finest() : 0)});
      }
    }
    const Plan plan = plan_changes(mesh, wishes, false);
    if (!plan.changes_anything) return;
    admit(plan.cells);
    const std::vector<Change>& changes = plan.changes;

    std::vector<int> weights;
    for (const Change change : changes)
      weights.push_back(change == Change::refine ? tree.children() : 1);
    const std::vector<int> destinations = cut_by_weight(weights);
    ranks::Mail mail;
    for (int i = 0; i < count(cells); ++i) {
      if (changes[i] == Change::keep) {
        mail[destinations[i]].put(cells[i]);
      } else {
        mail[destinations[i]].put(std::span<const Cell>(tree.children_in_order(cells[i])));
      }
    }
    cells.clear();
    for (auto& [rank, message] : ranks::deliver(std::move(mail))) {
      while (!message.exhausted()) cells.push_back(message.take<Cell>());
    }
    mesh.replace(std::vector<bool>(mesh.clusters().size(), true), cells);
  }
}

}  // namespace tacet
