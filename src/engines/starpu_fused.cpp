// The task graph with the paper's shift and fusion: one task per cluster and step, or two with the
// limiter.
#include "engines/graph_engine.hpp"

namespace tacet {
namespace {

struct StarpuFused final : GraphEngine {
  using GraphEngine::GraphEngine;

  void submit_predictor(const Task& task) override {
    submit(codelets::predictor, task.only_predictor(), urgency_of_predictor(task));
  }

  void submit_step(const Pass& pass) override {
    // With every task awaited, all workers would idle during a reduction between ranks. So the last
    // clusters then keep their predictor apart.
    const auto is_apart = [&](const Task& task) {
      return ranks::size() > 1 && task.predicted && urgency_of_predictor(task) == Urgency::filler;
    };
    const auto submit_fused = [&](const Codelet& codelet, const Task& task) {
      submit(codelet, is_apart(task) ? task.without_predictor() : task, Urgency::awaited);
    };
    if (limiting())
      for_each_task(pass, Data::verdicts,
                    [&](const Task& task) { submit_fused(codelets::check_and_predict, task); });
    for_each_task(pass, Data::border_hulls, [&](const Task& task) {
      submit_fused(limiting() ? codelets::limit_and_predict : codelets::correct_and_predict, task);
      if (is_apart(task)) submit_predictor(task);
    });
  }
};

}  // namespace

const EngineEntry starpu_fused_engine{
    .name = "starpu-fused",
    .summary = "a StarPU graph in which corrector and next predictor are one task",
    .tasks = 1,
    .uses_starpu = true,
    .must_guess = true,
    .is_explicit = true,
    .make = make_engine<StarpuFused>};

}  // namespace tacet
