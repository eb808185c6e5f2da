#include "physics/sources/term.hpp"

#include <numeric>

#include "physics/sources/merged_list.hpp"
#include "state/initial.hpp"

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

/// Three cells from a source, creep reaches 2% once the fastest wave could have crossed 40 cells.
bool has_time_to_creep(const Problem& problem, const Physics& physics, const Spacetree& tree,
                       const Cell& home, double end) {
  const Point x = tree.centre(home);
  const State q = physics.from_primitive(with_material(problem, physics, problem.initial(x, 0), x));
  return end * physics.signal_rate(
                   {q.data(), 1}, 1,
                   problem.locate(tree, home).shape.inverse_width(tree.inverse_width(home.level))) >
         40 * tree.dimension();
}

}  // namespace

std::vector<SourceSpread> SourceTerm::spreads_on(const Discretisation& method,
                                                 const Mesh& mesh) const {
  std::vector<Point> positions;
  for (const PointSource& source : sources_.points) positions.push_back(source.position);
  const std::vector<Cell> homes = homes_of(positions, mesh);
  std::vector<SourceSpread> spreads;
  for (int i = 0; i < count(homes); ++i)
    spreads.emplace_back(problem_, method, mesh.tree(), positions[i], homes[i],
                         sources_.points[i].shape);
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

/// Creep runs along the rows and planes of cells through a source. In 3D some always remains within
/// four cells of it.
std::vector<int> SourceTerm::creeping(std::span<const Point> places, const Discretisation& method,
                                      const Mesh& mesh, double end) const {
  const Spacetree& tree = mesh.tree();
  std::vector<Point> positions;
  for (const PointSource& source : sources_.points) {
    if (lasts(source.shape)) positions.push_back(source.position);
  }
  for (const SourceList& list : sources_.lists) {
    if (lasts(list.shape)) std::ranges::copy(list.positions, std::back_inserter(positions));
  }
  std::map<Key, Cell> homes;
  for (const Cell& home : homes_of(positions, mesh)) homes[tree.key(home)] = home;
  std::vector<Point> probes;  // just beyond the next coarser cell, along each axis
  for (const auto& [key, home] : homes) {
    for (int side = 0; side < tree.sides(); ++side) {
      const int axis = axis_of(side);
      Point& x = probes.emplace_back(tree.in_box(home, {0.5, 0.5, 0.5}));
      x[axis] =
          std::clamp(x[axis] + (is_upper(side) ? 4 : -4) / tree.inverse_width(home.level)[axis],
                     tree.domain().lower[axis], tree.domain().upper[axis]);
    }
  }
  const std::vector<Cell> round = homes_of(probes, mesh);
  const std::vector<Cell> of_places = homes_of(places, mesh);
  std::set<int> found;
  for (auto beside = round.begin(); const auto& [key, home] : homes) {
    const int coarsest = std::ranges::min(std::span(beside, tree.sides()), {}, &Cell::level).level;
    beside += tree.sides();
    const Point centre = tree.in_box(home, {0.5, 0.5, 0.5});
    const bool creeps_nearby =
        tree.dimension() == 3 && has_time_to_creep(problem_, method.physics(), tree, home, end);
    for (int i = 0; creeps_nearby && i < count(places); ++i) {
      const auto cells = [&, level = home.level](int axis) {
        return (places[i][axis] - centre[axis]) * tree.inverse_width(level)[axis];
      };
      if (std::hypot(cells(0), cells(1), cells(2)) < 4) found.insert(i);
    }
    if (coarsest >= home.level &&
        SourceSpread(problem_, method, tree, centre, home, SourceShape::lasting).settles())
      continue;
    for (int i = 0; i < count(places); ++i) {
      for (int axis = 0; axis < tree.dimension(); ++axis) {
        if (std::abs(places[i][axis] - centre[axis]) *
                tree.inverse_width(of_places[i].level)[axis] <
            1.5)
          found.insert(i);
      }
    }
  }
  return {found.begin(), found.end()};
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
