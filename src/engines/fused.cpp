// Algorithm 2: one single-touch sweep per step, which predicts with a guess of the next step size.
#include "engines/traversal.hpp"

namespace tacet {
namespace {

struct Fused final : Traversal {
  using Traversal::Traversal;

  void start_step(const Beat& beat) override {
    predict_unless_done(beat);  // the rerun, if the last sweep guessed wrong
    if (!limiting()) return sweep(codelets::correct_and_predict, beat.ending_and_next());

    // Cells on borders, and those that the limiter changes, are predicted in a short second sweep.
    sweep(codelets::check_and_predict, beat.ending_and_next());
    sweep(codelets::limit_and_predict, beat.ending_and_next());
  }
};

}  // namespace

const EngineEntry fused_engine{
    .name = "fused",
    .summary = "the paper's Algorithm 2: one sweep per step, and no graph",
    .tasks = 1,
    .uses_starpu = false,
    .must_guess = true,
    .make = make_engine<Fused>};

}  // namespace tacet
