// The task graph with the paper's shift and fusion: one task a cluster and step, or two with the
// limiter.
#include "engines/graph_engine.hpp"

namespace tacet {
namespace {

struct StarpuFused final : GraphEngine {
  using GraphEngine::GraphEngine;

  void submit_predictor(int c, const Step& step) override {
    submit(codelets::predictor, {c, step, step}, urgency_of_predictor(c));
  }

  void submit_step(const Step& step, const std::optional<Step>& next) override {
    // With every task awaited, the steps would meet in a barrier. So the last clusters keep their
    // predictor apart.
    const auto is_apart = [&](int c) { return next && urgency_of_predictor(c) == Urgency::filler; };
    const auto submit_fused = [&](const Codelet& codelet, int c) {
      submit(codelet, {c, step, is_apart(c) ? std::nullopt : next}, Urgency::awaited);
    };
    if (limiting()) for_each_cluster([&](int c) { submit_fused(codelets::check_and_predict, c); });
    for_each_cluster([&](int c) {
      submit_fused(limiting() ? codelets::limit_and_predict : codelets::correct_and_predict, c);
      if (is_apart(c)) submit_predictor(c, *next);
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
    .make = make_engine<StarpuFused>};

}  // namespace tacet
