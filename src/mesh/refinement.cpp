#include "mesh/refinement.hpp"

#include <cmath>
#include <numeric>

namespace tacet {
namespace {

using Levels = std::vector<std::int8_t>;

/// A level for each cell, from its number on this rank and its own level.
template <class Value>
Levels tabulate(const Mesh& mesh, Value value) {
  Levels levels(mesh.cells());
  mesh.for_each_cluster([&](const Cluster& cluster) {
    for (int i = 0; i < cluster.size(); ++i) {
      levels[cluster.first + i] =
          static_cast<std::int8_t>(value(cluster.first + i, cluster.cells[i].level));
    }
  });
  return levels;
}

enum class Among { neighbours, siblings };

/// The largest value among each cell and those that share a face with it.
Levels largest(const Mesh& mesh, Levels values, Among among = Among::neighbours) {
  return mesh.across_faces(std::move(values), [=](std::int8_t& own, std::int8_t other,
                                                  const Face& face, int /*levels*/) {
    if (among == Among::neighbours || face.siblings) own = std::max(own, other);
  });
}

/// The cells that go one level up, stay, or ask for one, two, ... levels down.
using Census = std::array<std::int64_t, max_levels + 2>;

Census added(Census a, const Census& b) {
  std::ranges::transform(a, b, a.begin(), std::plus{});
  return a;
}

Plan summed_up(std::vector<Change> changes, const std::vector<Census>& of_cluster, int children) {
  const Census census =
      ranks::reduce(std::accumulate(of_cluster.begin(), of_cluster.end(), Census{}, added),
                    [](const Census& a, const Census& b) { return added(a, b); });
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
  const auto wished = [&](std::int8_t Wish::*wish) {
    return tabulate(mesh, [&](int i, int /*level*/) { return wishes[i].*wish; });
  };
  // A coarse cell is a wide buffer by itself, and passes nothing on.
  const Levels near = largest(mesh, wished(&Wish::around));
  const Levels far = largest(
      mesh, tabulate(mesh, [&](int i, int level) { return level >= near[i] ? near[i] : 0; }));
  const auto wanted = [&](int i) -> int { return std::max({wishes[i].own, near[i], far[i]}); };

  Levels next =
      tabulate(mesh, [&](int i, int level) { return level + (wanted(i) > level ? 1 : 0); });
  Levels finest_beside;
  for (bool unbalanced = true; unbalanced; unbalanced = ranks::any(unbalanced)) {
    finest_beside = largest(mesh, next);
    Levels raised = tabulate(
        mesh, [&](int i, int /*level*/) { return std::max<int>(next[i], finest_beside[i] - 1); });
    unbalanced = raised != next;
    next = std::move(raised);
  }

  // One veto holds a family. A sibling that is no leaf shows as a finer neighbour.
  Levels veto(mesh.cells(), 1);
  if (may_coarsen) {
    const Levels keep = largest(mesh, wished(&Wish::keep));
    veto = tabulate(mesh, [&](int i, int level) {
      return std::max<int>(wanted(i), keep[i]) >= level || finest_beside[i] > level;
    });
    for (int hop = 0; hop < mesh.tree().sides(); ++hop)
      veto = largest(mesh, std::move(veto), Among::siblings);
  }

  std::vector<Change> changes(mesh.cells());
  std::vector<Census> census(mesh.clusters().size());
  team::for_each(count(census), [&](int c) {
    const Cluster& cluster = mesh.cluster(c);
    Census own{};
    for (int i = cluster.first; i < cluster.first + cluster.size(); ++i) {
      const int level = cluster.cells[i - cluster.first].level;
      const int change = veto[i] != 0 ? next[i] - level : -1;
      changes[i] = static_cast<Change>(change);
      ++own[1 + (change > 0 ? std::max(1, wanted(i) - level) : change)];
    }
    census[c] = own;
  });
  return summed_up(std::move(changes), census, mesh.tree().children());
}

std::vector<int> cut_by_weight(std::span<const int> weights) {
  auto [before, total] =
      ranks::prefix_sum(std::reduce(weights.begin(), weights.end(), std::int64_t{0}));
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
    std::vector<Cell> cells(mesh.cells());
    std::vector<Wish> wishes(mesh.cells());
    mesh.for_each_cluster([&](const Cluster& cluster) {
      for (int i = 0; i < cluster.size(); ++i) {
        const Cell& cell = cells[cluster.first + i] = cluster.cells[i];
        const bool refine = cell.level < tree.finest() && wanted(cell);
        wishes[cluster.first + i].own = static_cast<std::int8_t>(refine ? tree.finest() : 0);
      }
    });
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
    for (auto& [rank, message] : ranks::deliver(std::move(mail)))
      while (!message.exhausted()) cells.push_back(message.take<Cell>());
    mesh.replace(std::vector<bool>(mesh.clusters().size(), true), cells);
  }
}

}  // namespace tacet
