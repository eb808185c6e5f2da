// The paper's task graph, with five tasks a cluster and step.
#include "engines/graph_engine.hpp"

namespace tacet {
namespace {

struct Starpu final : GraphEngine {
  using GraphEngine::GraphEngine;

  void submit_predictor(int cluster, const Step& step, Urgency urgency) override {
    graph().submit(codelets::predict, {cluster, step}, urgency);
    graph().submit(codelets::extrapolate, {cluster, step});
  }

  void submit_step(const Task& task, Urgency of_predictor) override {
    graph().submit(codelets::solve_riemann, task);
    graph().submit(codelets::integrate_face, task);
    graph().submit(codelets::update, task, Urgency::awaited);
    if (task.next) submit_predictor(task.cluster, *task.next, of_predictor);
  }
};

}  // namespace

const EngineEntry starpu_engine{.name = "starpu",
                                .summary = "the paper's five tasks, as a StarPU graph",
                                .uses_starpu = true,
                                .must_guess = false,
                                .make = make_engine<Starpu>};

}  // namespace tacet
