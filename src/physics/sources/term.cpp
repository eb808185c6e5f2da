#include "physics/sources/term.hpp"

#include <numeric>

#include "physics/sources/merged_list.hpp"

namespace tacet {
namespace {

std::vector<PlacedSource> placed_in(const Cluster& cluster, const Spacetree& tree,
                                    const Sources& sources, const Discretisation& method,
                                    const std::vector<SourceSpread>& spreads) {
  const auto [lower, upper] = box_round(cluster.cells, tree);
  std::vector<PlacedSource> placed;
  for (int s = 0; s < count(spreads); ++s) {
    if (!spreads[s].meets(lower, upper)) continue;
    for (int cell = 0; cell < cluster.size(); ++cell) {
      PlacedSource part{cell,
                        &sources.points[s],
                        spreads[s].on(cluster.cells[cell], method.kernels().basis()),
                        {}};
      if (part.density.empty()) continue;
      if (method.limiter() != nullptr)
        part.on_subcells = spreads[s].on(cluster.cells[cell], method.limiter()->kernels().basis());
      placed.push_back(std::move(part));
    }
  }
  std::ranges::stable_sort(placed, {}, &PlacedSource::cell);
  return placed;
}

}  // namespace

std::vector<SourceSpread> SourceTerm::spreads_on(const Discretisation& method,
                                                 const Mesh& mesh) const {
  std::vector<Point> positions;
  for (const PointSource& source : sources_.points) positions.push_back(source.position);
  const std::vector<Cell> homes = homes_of(positions, mesh);
  std::vector<SourceSpread> spreads;
  for (int i = 0; i < count(homes); ++i)
    spreads.emplace_back(problem_, method, mesh.tree(), positions[i], homes[i]);
  return spreads;
}

void SourceTerm::place(const Discretisation& method, const Mesh& mesh, std::vector<int> fresh,
                       const ForcingOf& forcing_of) {
  const auto own = [&](int c) -> SourceForcing& {
    if (!forcing_of(c)) forcing_of(c) = std::make_unique<SourceForcing>();
    return dynamic_cast<SourceForcing&>(*forcing_of(c));
  };
  // Lists cost more than points, and the old clusters keep theirs unless a source has a new home.
  std::vector<std::vector<Cell>> homes;
  for (const SourceList& list : sources_.lists) homes.push_back(homes_of(list.positions, mesh));
  if (homes != homes_of_lists_) {
    fresh.resize(mesh.clusters().size());
    std::iota(fresh.begin(), fresh.end(), 0);
  }
  for (const int c : fresh) forcing_of(c).reset();
  for (int i = 0; i < count(homes); ++i) {
    const MergedList merged(problem_, method, mesh, sources_.lists[i], homes[i], fresh);
    team::for_each(count(fresh), [&](int turn) {
      std::vector<PlacedList>& parts = own(fresh[turn]).lists;
      merged.add_parts(mesh.cluster(fresh[turn]), parts);
      std::ranges::stable_sort(parts, {}, &PlacedList::cell);
    });
  }
  homes_of_lists_ = std::move(homes);

  const std::vector<SourceSpread> spreads = spreads_on(method, mesh);
  team::for_each(count(mesh.clusters()), [&](int c) {
    own(c).sources = placed_in(mesh.cluster(c), mesh.tree(), sources_, method, spreads);
    if (own(c).sources.empty() && own(c).lists.empty()) forcing_of(c).reset();
  });
}

std::vector<int> SourceTerm::covered(std::span<const Point> places, const Discretisation& method,
                                     const Mesh& mesh) const {
  const std::vector<SourceSpread> spreads = spreads_on(method, mesh);
  std::map<Key, Cell> homes;
  for (const SourceList& list : sources_.lists) {
    for (const Cell& home : homes_of(list.positions, mesh)) homes[mesh.tree().key(home)] = home;
  }
  std::vector<int> found;
  for (int i = 0; i < count(places); ++i) {
    const Point& x = places[i];
    const auto meets = [&](const SourceSpread& spread) { return spread.meets(x, x); };
    const auto reaches = [&](const auto& home) {
      return is_within_reach(mesh.tree(), home.second, {x, x});
    };
    if (std::ranges::any_of(spreads, meets) || std::ranges::any_of(homes, reaches))
      found.push_back(i);
  }
  return found;
}

}  // namespace tacet
