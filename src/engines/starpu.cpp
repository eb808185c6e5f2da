// The paper's task graph, with five tasks a cluster and step, and a sixth for the limiter.
#include "engines/graph_engine.hpp"

namespace tacet {
namespace {

struct Starpu final : GraphEngine {
  using GraphEngine::GraphEngine;

  void submit_predictor(int c, const Step& step) override {
    submit(codelets::predict, {c, step, step}, urgency_of_predictor(c));
    submit(codelets::extrapolate, {c, step, step});
  }

  void submit_step(const Step& step, const std::optional<Step>& next) override {
    for_each_cluster([&](int c) {
      submit(codelets::solve_riemann, {c, step});
      submit(codelets::integrate_face, {c, step});
      submit(codelets::update, {c, step}, Urgency::awaited);
      if (next && !limiting()) submit_predictor(c, *next);
    });
    if (!limiting()) return;
    for_each_cluster([&](int c) {
      submit(codelets::finite_volumes, {c, step}, Urgency::awaited);
      if (next) submit_predictor(c, *next);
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
