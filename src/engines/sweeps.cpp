// Algorithm 1, left: three sweeps a step.
#include "engines/traversal.hpp"

namespace tacet {
namespace {

struct Sweeps final : Traversal {
  using Traversal::Traversal;

  void advance(const Step& step, const std::optional<Step>& /*guess*/) override {
    predict_where_needed(step);
    receive_hulls();
    sweep(codelets::solve_riemann, step);
    sweep(codelets::corrector, step);
  }
};

}  // namespace

const EngineEntry sweeps_engine{.name = "sweeps",
                                .summary = "the paper's baseline: three sweeps a step",
                                .uses_starpu = false,
                                .must_guess = false,
                                .make = make_engine<Sweeps>};

}  // namespace tacet
