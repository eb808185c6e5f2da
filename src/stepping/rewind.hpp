#pragma once

#include <vector>

#include "engines/engine.hpp"
#include "io/case/settings.hpp"

namespace tacet {

/// Only a nonlinear problem can speed up within a step. Without the limiter, and with nothing to
/// drive it, it does so too slowly to be worth a copy of the solution, unless a wave can enter a
/// slow class.
bool may_redo_steps(const Settings& settings, bool has_classes);

/// Takes the last step back. A copy before each step would cost a pass over memory. So it copies
/// only every few steps, and takes those since then again, which gives the same bits.
class Rewind {
 public:
  Rewind(Scheme& scheme, Engine& engine) : scheme_(scheme), engine_(engine) {}

  /// Before each attempt at a step.
  void prepare(const Step& step);
  void take_back();
  void mesh_changed() { taken_.clear(); }

 private:
  struct Taken {
    Step step;
    State largest;
  };

  Scheme& scheme_;
  Engine& engine_;
  std::vector<Taken> taken_;  ///< Since the copy.
  int interval_ = 1;
};

}  // namespace tacet
