#include "engines/graph_engine.hpp"

namespace tacet {

GraphEngine::GraphEngine(const EngineSetup& setup)
    : Engine(setup),
      graph_(workplace(), setup.journal, setup.scheduler, setup.placement),
      workers_(setup.placement.workers()) {}

void GraphEngine::advance(const Step& step, const std::optional<Step>& guess) {
  if (const auto clusters = take_unpredicted(step)) {
    graph_.receive_hulls(step);
    for (const int cluster : *clusters) submit_predictor(cluster, step, Urgency::background);
    for (const int cluster : all_clusters()) graph_.send_hull(cluster, step);
  }

  if (guess) graph_.receive_hulls(*guess);
  int left = count(all_clusters());
  for (const int cluster : all_clusters()) {
    const bool among_last = --left < workers_ && !mesh().cluster(cluster).touches_other_rank;
    submit_step({cluster, step, guess}, among_last ? Urgency::filler : Urgency::background);
    if (guess) graph_.send_hull(cluster, *guess);
  }
  anticipate(guess);
  graph_.wait();  // for dT_adm alone: the next predictors go on
}

void GraphEngine::launch(const Codelet& codelet, std::span<const int> clusters, const Step& step) {
  for (const int cluster : clusters) graph_.submit(codelet, {cluster, step}, Urgency::awaited);
}

void GraphEngine::mesh_changed() {
  Engine::mesh_changed();
  graph_.mesh_changed();
}

}  // namespace tacet
