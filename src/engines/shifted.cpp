// Algorithm 1, right: a step ends with the predictor of the next, once its size is known.
#include "engines/traversal.hpp"

namespace tacet {
namespace {

struct Shifted final : Traversal {
  using Traversal::Traversal;

  void start_step(const Beat& beat) override {
    predict_unless_done(beat);  // at the start, after a review of the mesh, and within a round
    sweep(codelets::solve_riemann, beat.ending());
    sweep(codelets::corrector, beat.ending());
    if (limiting()) sweep(codelets::finite_volumes, beat.ending());
  }

  void look_ahead(const Step& next) override {
    predict_unless_done(first_beat(next));
    wait();
  }
};

}  // namespace

const EngineEntry shifted_engine{.name = "shifted",
                                 .summary = "three sweeps, with the predictor moved to the end",
                                 .tasks = 3,
                                 .uses_starpu = false,
                                 .must_guess = false,
                                 .make = make_engine<Shifted>};

}  // namespace tacet
