#include "scheme/sources.hpp"

#include <algorithm>

namespace tacet {
namespace {

std::vector<PlacedSource> placed_in(const Cluster& cluster, const Spacetree& tree,
                                    const Problem& problem, const Discretisation& method,
                                    const std::vector<SourceSpread>& spreads) {
  Point lower = tree.domain().upper;
  Point upper = tree.domain().lower;
  for (const Cell& cell : cluster.cells) {
    const auto least = [](double a, double b) { return std::min(a, b); };
    const auto most = [](double a, double b) { return std::max(a, b); };
    std::ranges::transform(lower, tree.position(cell, {}), lower.begin(), least);
    std::ranges::transform(upper, tree.position(cell, {1, 1, 1}), upper.begin(), most);
  }
  std::vector<PlacedSource> placed;
  for (int s = 0; s < count(spreads); ++s) {
    if (!spreads[s].meets(lower, upper)) continue;
    for (int cell = 0; cell < cluster.size(); ++cell) {
      PlacedSource part{cell,
                        &problem.sources[s],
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

/// Whether a source makes the same rate at all points.
bool acts_evenly(const Physics& physics, ConstFields q, int points) {
  if (!physics.traits().own_point_source) return true;
  for (int field = physics.variables(); field < physics.fields(); ++field) {
    if (!std::equal(q[field], q[field] + points - 1, q[field] + 1)) return false;
  }
  return physics.traits().linear;
}

}  // namespace

std::vector<SourceSpread> spread_sources(const Problem& problem, const Discretisation& method,
                                         const Mesh& mesh) {
  const Spacetree& tree = mesh.tree();
  std::vector<SourceSpread> spreads;
  for (const PointSource& source : problem.sources) {
    const auto leaf = mesh.leaf_at(source.position);
    int level = leaf ? mesh.cluster(leaf->cluster).cells[leaf->index].level : 0;
    if (tree.finest() > 0) level = ranks::max(level);
    Cell home = tree.finest_at(source.position);
    while (home.level > level) home = home.parent();
    spreads.emplace_back(problem, method, tree, source.position, home);
  }
  return spreads;
}

std::vector<std::vector<PlacedSource>> place_sources(const Problem& problem,
                                                     const Discretisation& method,
                                                     const Mesh& mesh) {
  const std::vector<SourceSpread> spreads = spread_sources(problem, method, mesh);
  std::vector<std::vector<PlacedSource>> placed(mesh.clusters().size());
  team::for_each(spreads.empty() ? 0 : count(placed), [&](int c) {
    placed[c] = placed_in(mesh.cluster(c), mesh.tree(), problem, method, spreads);
  });
  return placed;
}

const Forcing::OverTime& SourcesInStep::amplitude_of(const PointSource& source) {
  for (const auto& [known, amplitude] : known_) {
    if (known == &source) return amplitude;
  }
  Forcing::OverTime& amplitude = known_.emplace_back(&source, Forcing::OverTime{}).second;
  std::ranges::transform(kernels_.forcing_times().points, amplitude.begin(), [&](double fraction) {
    return source.time_function(step_.time + fraction * step_.dt);
  });
  return amplitude;
}

Forcing SourcesInStep::forcing(int cell, const double* values) {
  const Physics& physics = site_.physics();
  const int points = kernels_.basis().points();
  const ConstFields q{values, points};
  const std::span parts(std::ranges::lower_bound(site_.sources, cell, {}, &PlacedSource::cell),
                        std::ranges::upper_bound(site_.sources, cell, {}, &PlacedSource::cell));
  const bool evenly = !parts.empty() && acts_evenly(physics, q, points);
  Forcing forcing;
  forcing.terms.reserve(parts.size() * physics.variables());
  for (const PlacedSource& part : parts) {
    const Forcing::OverTime& amplitude = amplitude_of(*part.source);
    const std::vector<double>& density =
        &kernels_ == &site_.kernels() ? part.density : part.on_subcells;
    if (amplitude == Forcing::OverTime{} || density.empty()) continue;
    const auto rate_at = [&](int point) {
      return physics.point_source(q.state(point, physics.fields()), part.source->strength);
    };
    if (evenly) {
      const State rate = rate_at(0);
      for (int v = 0; v < physics.variables(); ++v) {
        if (rate[v] == 0) continue;
        forcing.terms.push_back({v, density, amplitude});
        for (double& value : forcing.terms.back().amplitude) value *= rate[v];
      }
      continue;
    }
    const Fields shape{forcing.shapes.emplace_back(physics.variables() * points).data(), points};
    for (int point = 0; point < points; ++point) {
      const State rate = rate_at(point);
      for (int v = 0; v < physics.variables(); ++v) shape[v][point] = density[point] * rate[v];
    }
    for (int v = 0; v < physics.variables(); ++v)
      forcing.terms.push_back({v, {shape[v], density.size()}, amplitude});
  }
  return forcing;
}

}  // namespace tacet
