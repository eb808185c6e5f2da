#include "engines/graph_engine.hpp"

namespace tacet {

GraphEngine::GraphEngine(const EngineSetup& setup)
    : Engine(setup), graph_(setup.scheme, setup.journal, setup.scheduler, setup.placement) {}

void GraphEngine::start_step(const Step& step, const std::optional<Step>& guess) {
  step_ = step;
  if (take_unpredicted(step)) for_each_cluster([&](int c) { submit_predictor(c, step); });
  submit_step(step, guess);
  anticipate(guess);
}

Urgency GraphEngine::urgency_of_predictor(int cluster) const {
  const int first_filler = all_clusters()[std::max(0, count(all_clusters()) - team::size())];
  const bool fills = cluster >= first_filler && !mesh().cluster(cluster).touches_other_rank;
  return fills ? Urgency::filler : Urgency::background;
}

void GraphEngine::start_everywhere(const Codelet& codelet, const Step& step) {
  step_ = step;
  for_each_cluster([&](int c) { submit(codelet, {c, step}, Urgency::awaited); });
}

void GraphEngine::mesh_changed() {
  Engine::mesh_changed();
  graph_.mesh_changed();
}

}  // namespace tacet
