#include "physics/sources/sources.hpp"

#include <algorithm>

namespace tacet {
namespace {

std::vector<PlacedSource> placed_in(const Cluster& cluster, const Spacetree& tree,
                                    const Problem& problem, const Discretisation& method,
                                    const std::vector<SourceSpread>& spreads) {
  const auto [lower, upper] = box_round(cluster.cells, tree);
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

std::vector<Cell> homes_of(std::span<const Point> points, const Mesh& mesh) {
  using Levels = std::array<std::int8_t, 2048>;
  const Spacetree& tree = mesh.tree();
  std::vector<Cell> homes;
  for (const Point& point : points) homes.push_back(tree.finest_at(point));
  for (int first = 0; tree.finest() > 0 && first < count(points); first += count(Levels{})) {
    Levels levels{};
    const int number = std::min(count(levels), count(points) - first);
    for (int i = 0; i < number; ++i) {
      if (const auto leaf = mesh.leaf_at(points[first + i]))
        levels[i] = static_cast<std::int8_t>(mesh.cluster(leaf->cluster).cells[leaf->index].level);
    }
    levels = ranks::reduce(levels, [](Levels a, const Levels& b) {
      for (int i = 0; i < count(a); ++i) a[i] = std::max(a[i], b[i]);
      return a;
    });
    for (int i = 0; i < number; ++i) {
      while (homes[first + i].level > levels[i]) homes[first + i] = homes[first + i].parent();
    }
  }
  return homes;
}

std::array<Point, 2> box_round(std::span<const Cell> cells, const Spacetree& tree) {
  Point lower = tree.domain().upper;
  Point upper = tree.domain().lower;
  for (const Cell& cell : cells) {
    const auto least = [](double a, double b) { return std::min(a, b); };
    const auto most = [](double a, double b) { return std::max(a, b); };
    std::ranges::transform(lower, tree.position(cell, {}), lower.begin(), least);
    std::ranges::transform(upper, tree.position(cell, {1, 1, 1}), upper.begin(), most);
  }
  return {lower, upper};
}

std::vector<SourceSpread> spread_sources(const Problem& problem, const Discretisation& method,
                                         const Mesh& mesh) {
  std::vector<Point> positions;
  for (const PointSource& source : problem.sources) positions.push_back(source.position);
  const std::vector<Cell> homes = homes_of(positions, mesh);
  std::vector<SourceSpread> spreads;
  for (int i = 0; i < count(homes); ++i)
    spreads.emplace_back(problem, method, mesh.tree(), positions[i], homes[i]);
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

const Forcing::OverTime& SourcesInStep::amplitude_of(const PlacedList& part, int delay) {
  const auto [entry, is_new] = of_delay_.try_emplace({part.list, delay});
  if (!is_new) return entry->second;
  std::ranges::transform(
      kernels_.forcing_times().points, entry->second.begin(),
      [&](double fraction) { return part.amplitude(delay, step_.time + fraction * step_.dt); });
  return entry->second;
}

/// Sums over the delays, for a term at each time.
void SourcesInStep::add_list(const PlacedList& part, Forcing& forcing) {
  const int times = count(kernels_.forcing_times().points);
  const std::size_t points = kernels_.basis().points();
  const int size = count(part.rates) / part.delays;
  double* sums = nullptr;
  for (int k = 0; k < part.delays; ++k) {
    const Forcing::OverTime& amplitude = amplitude_of(part, part.first + k);
    if (amplitude == Forcing::OverTime{}) continue;
    if (sums == nullptr) sums = forcing.shapes.emplace_back(times * size).data();
    for (int time = 0; time < times; ++time) {
      const double factor = amplitude[time];
      const double* rate = &part.rates[k * size];
      for (int i = 0; i < size; ++i) sums[time * size + i] += factor * rate[i];
    }
  }
  for (int i = 0; sums != nullptr && i < count(part.variables); ++i) {
    for (int time = 0; time < times; ++time) {
      forcing.terms.push_back({part.variables[i], {sums + time * size + i * points, points}, {}});
      forcing.terms.back().amplitude[time] = 1;
    }
  }
}

Forcing SourcesInStep::forcing(int cell, const double* values) {
  const Physics& physics = context_.physics();
  const int points = kernels_.basis().points();
  const ConstFields q{values, points};
  const std::span parts(std::ranges::lower_bound(context_.sources, cell, {}, &PlacedSource::cell),
                        std::ranges::upper_bound(context_.sources, cell, {}, &PlacedSource::cell));
  const bool evenly = !parts.empty() && acts_evenly(physics, q, points);
  Forcing forcing;
  forcing.terms.reserve(parts.size() * physics.variables());
  for (const PlacedSource& part : parts) {
    const Forcing::OverTime& amplitude = amplitude_of(*part.source);
    const std::vector<double>& density =
        &kernels_ == &context_.kernels() ? part.density : part.on_subcells;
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
  for (auto part = std::ranges::lower_bound(context_.lists, cell, {}, &PlacedList::cell);
       part != context_.lists.end() && part->cell == cell; ++part)
    add_list(*part, forcing);
  return forcing;
}

}  // namespace tacet
