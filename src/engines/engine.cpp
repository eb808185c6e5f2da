#include "engines/engine.hpp"

#include <numeric>

#include "adaptation/remesh.hpp"

namespace tacet {

Engine::Engine(const EngineSetup& setup) : scheme_(setup.scheme), journal_(setup.journal) {
  Engine::mesh_changed();
}

void Engine::mesh_changed() {
  order_.resize(scheme_.clusters());
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, {}, [&](int c) {
    return std::pair(mesh().cluster(c).step_class(), !mesh().cluster(c).touches_other_rank);
  });
  predicted_.reset();
  journal_.mesh_changed(mesh());
}

std::span<const int> Engine::clusters_of(int classes) const {
  return {order_.begin(), std::ranges::partition_point(order_, [&](int c) {
            return mesh().cluster(c).step_class() < classes;
          })};
}

void Engine::advance(std::span<const Step> window, const std::optional<Step>& guess) {
  last_round_ = window.back().number;
  for (int i = 0; i < count(window); ++i) {
    const int rounds_left = count(window) - 1 - i;
    const std::optional<Step> next = rounds_left > 0 ? window[i + 1] : guess;
    for (int number = 0; number < mesh().beats(); ++number)
      start_step({window[i], next, number, mesh().classes(), rounds_left});
  }
  wait();
}

bool Engine::take_unpredicted(const Beat& beat) {
  const Step step = beat.round.piece(beat.number, beat.beats());
  const std::optional<Step> predicted = std::exchange(predicted_, step);
  if (predicted == step) return false;
  if (predicted && predicted->number == step.number) ++reruns_;
  return true;
}

std::vector<Wish> Engine::indicate(const Step& step) {
  Pass everywhere{mesh().classes()};
  everywhere.of_class.fill({0, step});
  start_pass(codelets::indicate, everywhere);
  wait();
  return wishes_of(scheme_);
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
