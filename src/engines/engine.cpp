#include "engines/engine.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace tacet {

Engine::Engine(const EngineSetup& setup) : place_{setup.scheme}, journal_(setup.journal) {
  Engine::mesh_changed();
}

void Engine::mesh_changed() {
  order_.resize(place_.scheme.clusters());
  std::iota(order_.begin(), order_.end(), 0);
  put_borders_first(order_);
  predicted_.reset();
  limited_.reset();
  journal_.mesh_changed();
}

void Engine::put_borders_first(std::vector<int>& clusters) const {
  std::stable_partition(clusters.begin(), clusters.end(),
                        [&](int c) { return mesh().cluster(c).touches_other_rank; });
}

std::optional<std::vector<int>> Engine::take_unpredicted(const Step& step) {
  std::optional<std::vector<int>> limited = std::exchange(limited_, std::nullopt);
  const std::optional<Step> predicted = std::exchange(predicted_, step);
  if (predicted == step) return limited;
  if (predicted && predicted->number == step.number) ++reruns_;
  return order_;
}

void Engine::limit(const Step& step) {
  const Limiter& limiter = place_.limiter.emplace(place_.scheme, step);
  limited_ = limiter.clusters();
  put_borders_first(*limited_);
  launch(codelets::project_halo, *limited_, step);
  if (ranks::size() > 1) {
    wait();
    limiter.exchange_halos();
  }
  launch(codelets::finite_volumes, *limited_, step);
  launch(codelets::reconstruct, *limited_, step);
  wait();
}

std::vector<Wish> Engine::indicate(const Step& step) {
  Indicator& indicator = place_.indicator.emplace(place_.scheme, step.time);
  launch(codelets::indicate, order_, step);
  wait();
  return indicator.wishes();
}

std::span<const EngineEntry> all_engines() {
  static const std::array entries{starpu_engine, starpu_fused_engine, sweeps_engine, shifted_engine,
                                  fused_engine};
  return entries;
}

const EngineEntry& engine_named(const std::string& name) {
  for (const EngineEntry& entry : all_engines()) {
    if (name == entry.name) return entry;
  }
  throw std::invalid_argument("there is no engine '" + name + "'");
}

}  // namespace tacet
