// Algorithm 1, left: three sweeps a step.
#include "engines/traversal.hpp"

namespace tacet {
namespace {

struct Sweeps final : Traversal {
  using Traversal::Traversal;

  void start_step(const Step& step, const std::optional<Step>& /*guess*/) override {
    sweep(codelets::predictor, step, step);
    sweep(codelets::solve_riemann, step);
    sweep(codelets::corrector, step);
    if (limiting()) sweep(codelets::finite_volumes, step);
  }
};

}  // namespace

const EngineEntry sweeps_engine{.name = "sweeps",
                                .summary = "the paper's baseline: three sweeps a step",
                                .tasks = 3,
                                .uses_starpu = false,
                                .must_guess = false,
                                .make = make_engine<Sweeps>};

}  // namespace tacet
