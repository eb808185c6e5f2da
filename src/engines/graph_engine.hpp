#pragma once

#include "engines/engine.hpp"
#include "runtime/task_graph.hpp"

namespace tacet {

/// The engines that turn the mesh into StarPU tasks each step.
class GraphEngine : public Engine {
 public:
  explicit GraphEngine(const EngineSetup& setup);

  void advance(const Step& step, const std::optional<Step>& guess) final;
  void drain() override { graph_.drain(); }
  void mesh_changed() override;

 protected:
  /// The tasks that give a cluster its hull for a step.
  virtual void submit_predictor(int cluster, const Step& step, Urgency urgency) = 0;

  /// The tasks that take a cluster through a step, and predict the next. The last task that
  /// changes the solution is awaited.
  virtual void submit_step(const Task& task, Urgency of_predictor) = 0;

  TaskGraph& graph() { return graph_; }

 private:
  void launch(const Codelet& codelet, std::span<const int> clusters, const Step& step) override;
  void wait() override { graph_.wait(); }

  TaskGraph graph_;
  int workers_;
};

}  // namespace tacet
