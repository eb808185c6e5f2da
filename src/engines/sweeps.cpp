// Algorithm 1, left: three sweeps per step.
#include "engines/traversal.hpp"

namespace tacet {
namespace {

struct Sweeps final : Traversal {
  using Traversal::Traversal;

  void start_step(const Beat& beat) override {
    sweep(codelets::predictor, beat.starting());
    sweep(codelets::solve_riemann, beat.ending());
    sweep(codelets::corrector, beat.ending());
    if (limiting()) sweep(codelets::finite_volumes, beat.ending());
  }
};

}  // namespace

const EngineEntry sweeps_engine{.name = "sweeps",
                                .summary = "the paper's baseline: three sweeps per step",
                                .tasks = 3,
                                .uses_starpu = false,
                                .must_guess = false,
                                .make = make_engine<Sweeps>};

}  // namespace tacet
