#include "engines/graph_engine.hpp"

namespace tacet {

GraphEngine::GraphEngine(const EngineSetup& setup)
    : Engine(setup),
      graph_(setup.scheme, setup.journal, setup.scheduling, setup.placement, setup.models) {}

std::vector<std::string> GraphEngine::task_kinds() {
  std::vector<std::string> names;
  for (const Codelet* codelet :
       {&codelets::predict, &codelets::extrapolate, &codelets::solve_riemann,
        &codelets::integrate_face, &codelets::update, &codelets::finite_volumes,
        &codelets::predictor, &codelets::correct_and_predict, &codelets::limit_and_predict,
        &codelets::indicate})
    names.emplace_back(codelet->name);
  return names;
}

void GraphEngine::start_step(const Beat& beat) {
  if (take_unpredicted(beat))
    for_each_task(beat.starting(), Data::border_hulls,
                  [&](const Task& task) { submit_predictor(task); });
  const Pass pass = beat.ending_and_next();
  submit_step(pass);
  anticipate(pass);
}

Urgency GraphEngine::urgency_of_predictor(const Task& task) const {
  const std::span<const int> all = clusters_of(max_classes);
  const bool is_last =
      std::ranges::count(all.last(std::min(count(all), team::size())), task.cluster) > 0;
  const bool fills =
      is_last && task.predicted->part == 0 && !mesh().cluster(task.cluster).touches_other_rank;
  return fills ? Urgency::filler : Urgency::background;
}

void GraphEngine::start_pass(const Codelet& codelet, const Pass& pass) {
  for_each_task(pass, codelet.sends(),
                [&](const Task& task) { submit(codelet, task, Urgency::awaited); });
}

void GraphEngine::mesh_changed() {
  Engine::mesh_changed();
  graph_.mesh_changed();
}

}  // namespace tacet
