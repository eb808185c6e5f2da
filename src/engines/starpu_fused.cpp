// The task graph with the paper's shift and fusion: one task a cluster and step.
#include "engines/graph_engine.hpp"

namespace tacet {
namespace {

struct StarpuFused final : GraphEngine {
  using GraphEngine::GraphEngine;

  void submit_predictor(int cluster, const Step& step, Urgency urgency) override {
    graph().submit(codelets::predictor, {cluster, step}, urgency);
  }

  /// With every task awaited, the steps would meet in a barrier. So the last clusters keep their
  /// predictor apart, for the workers to run while dT_adm is reduced.
  void submit_step(const Task& task, Urgency of_predictor) override {
    if (task.next && of_predictor == Urgency::filler) {
      graph().submit(codelets::correct_and_predict, {task.cluster, task.step}, Urgency::awaited);
      submit_predictor(task.cluster, *task.next, of_predictor);
    } else {
      graph().submit(codelets::correct_and_predict, task, Urgency::awaited);
    }
  }
};

}  // namespace

const EngineEntry starpu_fused_engine{
    .name = "starpu-fused",
    .summary = "a StarPU graph in which corrector and next predictor are one task",
    .uses_starpu = true,
    .must_guess = true,
    .make = make_engine<StarpuFused>};

}  // namespace tacet
