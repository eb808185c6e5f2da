// The paper's task graph, with five tasks per cluster and step, and a sixth for the limiter.
#include "engines/graph_engine.hpp"

namespace tacet {
namespace {

struct Starpu final : GraphEngine {
  using GraphEngine::GraphEngine;

  void submit_predictor(const Task& task) override {
    submit(codelets::predict, task.only_predictor(), urgency_of_predictor(task));
    submit(codelets::extrapolate, task.only_predictor());
  }

  void submit_step(const Pass& pass) override {
    for_each_task(pass, limiting() ? Data::verdicts : Data::border_hulls, [&](const Task& task) {
      submit(codelets::solve_riemann, task);
      submit(codelets::integrate_face, task);
      submit(codelets::update, task, Urgency::awaited);
      if (task.predicted && !limiting()) submit_predictor(task);
    });
    if (!limiting()) return;
    for_each_task(pass, Data::border_hulls, [&](const Task& task) {
      submit(codelets::finite_volumes, task, Urgency::awaited);
      if (task.predicted) submit_predictor(task);
    });
  }
};

}  // namespace

const EngineEntry starpu_engine{.name = "starpu",
                                .summary = "the paper's five tasks, as a StarPU graph",
                                .tasks = 5,
                                .uses_starpu = true,
                                .must_guess = false,
                                .make = make_engine<Starpu>};

}  // namespace tacet
