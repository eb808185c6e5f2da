#pragma once

#include "engines/engine.hpp"
#include "runtime/task_graph.hpp"

namespace tacet {

/// The engines that turn the mesh into StarPU tasks each step.
class GraphEngine : public Engine {
 public:
  explicit GraphEngine(const EngineSetup& setup);

  void drain() override { graph_.drain(); }
  void mesh_changed() override;

 protected:
  /// The tasks that give a cluster its hull for a step.
  virtual void submit_predictor(int cluster, const Step& step) = 0;

  /// The tasks that take all clusters through a step, and predict the next. Each cluster's last
  /// task that changes the solution is awaited, as dT_adm needs nothing else.
  virtual void submit_step(const Step& step, const std::optional<Step>& next) = 0;

  /// Only submits: the tasks of one loop and those of the next may run in any order that their
  /// data allow.
  void for_each_cluster(const team::Body& body) { graph_.for_each(all_clusters(), step_, body); }
  void submit(const Codelet& codelet, const Task& task, Urgency urgency = Urgency::background) {
    graph_.submit(codelet, task, urgency);
  }

  /// The predictors of the last clusters keep the workers busy while dT_adm is reduced.
  [[nodiscard]] Urgency urgency_of_predictor(int cluster) const;

 private:
  void start_step(const Step& step, const std::optional<Step>& guess) final;
  void start_everywhere(const Codelet& codelet, const Step& step) override;
  void wait() override { graph_.wait(); }

  TaskGraph graph_;
  Step step_;
};

}  // namespace tacet
