// Algorithm 1, right: a step ends with the predictor of the next, once its size is known.
#include "engines/traversal.hpp"

namespace tacet {
namespace {

struct Shifted final : Traversal {
  using Traversal::Traversal;

  void start_step(const Step& step, const std::optional<Step>& /*guess*/) override {
    predict_unless_done(step);  // only at the start, and after a review of the mesh
    sweep(codelets::solve_riemann, step);
    sweep(codelets::corrector, step);
    if (limiting()) sweep(codelets::finite_volumes, step);
  }

  void look_ahead(const Step& next) override {
    predict_unless_done(next);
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
