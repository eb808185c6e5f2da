#pragma once

#include "engines/engine.hpp"
#include "runtime/task_graph.hpp"

namespace tacet {

/// The engines that turn the mesh into StarPU tasks each step.
class GraphEngine : public Engine {
 public:
  explicit GraphEngine(const EngineSetup& setup)
      : Engine(setup),
        graph_(setup.scheme, setup.journal, setup.scheduling, setup.placement, setup.devices,
               setup.slowdown, setup.models) {}

  void drain() override { graph_.drain(); }
  void mesh_changed() override {
    Engine::mesh_changed();
    graph_.mesh_changed();
  }

  [[nodiscard]] std::optional<PolicyInForce> policy() const override { return graph_.policy(); }

  /// The names of the tasks that either graph has.
  static std::vector<std::string> task_kinds() {
    std::vector<std::string> names;
    for (const Codelet* codelet :
         {&codelets::predict, &codelets::extrapolate, &codelets::solve_riemann,
          &codelets::integrate_face, &codelets::update, &codelets::finite_volumes,
          &codelets::predictor, &codelets::correct_and_predict, &codelets::limit_and_predict,
          &codelets::indicate})
      names.emplace_back(codelet->name);
    return names;
  }

 protected:
  /// The tasks that give a cluster its hull for the step that `task` predicts.
  virtual void submit_predictor(const Task& task) = 0;

  /// The tasks that take the clusters of a pass through a step, and predict the next. Each
  /// cluster's last task that changes the solution is awaited, as dT_adm needs nothing else.
  virtual void submit_step(const Pass& pass) = 0;

  /// Only submits: the tasks of one loop and those of the next may run in any order that their
  /// data allow. `sent` is what they tell their neighbours.
  void for_each_task(const Pass& pass, std::optional<Data> sent, const TaskGraph::Body& body) {
    graph_.for_each(clusters_of(pass.classes), pass, sent, body);
  }
  void submit(const Codelet& codelet, const Task& task, Urgency urgency = Urgency::background) {
    graph_.submit(codelet, task, urgency);
  }

  /// The predictors of the last clusters keep the workers busy while dT_adm is reduced.
  [[nodiscard]] Urgency urgency_of_predictor(const Task& task) const {
    const std::span<const int> all = clusters_of(max_classes);
    const bool fills =
        is_guess(*task.predicted) && !mesh().cluster(task.cluster).touches_other_rank &&
        std::ranges::count(all.last(std::min(count(all), team::size())), task.cluster) > 0;
    return fills ? Urgency::filler : Urgency::background;
  }

 private:
  void start_step(const Beat& beat) final {
    if (take_unpredicted(beat))
      for_each_task(beat.starting(), Data::border_hulls,
                    [&](const Task& task) { submit_predictor(task); });
    const Pass pass = beat.ending_and_next();
    submit_step(pass);
    anticipate(pass);
  }

  void start_pass(const Codelet& codelet, const Pass& pass) override {
    for_each_task(pass, codelet.sends(),
                  [&](const Task& task) { submit(codelet, task, Urgency::awaited); });
  }

  void wait() override { graph_.wait(); }

  TaskGraph graph_;
};

}  // namespace tacet
