#pragma once

#include "engines/engine.hpp"
#include "engines/round_robin.hpp"
#include "runtime/messenger.hpp"

namespace tacet {

/// The engines that build no graph: they sweep along the curve, a cluster to a thread. No barrier
/// parts two sweeps. A cluster's turn waits only until the sweep before has passed its neighbours.
/// With local steps, each beat has its sweeps, over the classes whose steps start or end with it.
class Traversal : public Engine {
 public:
  explicit Traversal(const EngineSetup& setup);

  void drain() override { messenger_.finish(); }
  void mesh_changed() override;

 protected:
  /// It starts at the next `wait`. What it makes for other ranks leaves as soon as it is made.
  void sweep(const Codelet& codelet, const Pass& pass);

  /// A sweep of the predictor, unless the steps that start with `beat` have had one.
  void predict_unless_done(const Beat& beat);

  void wait() override;

 private:
  struct Sweep {
    const Codelet* codelet;
    Pass pass;
    std::span<const int> clusters;
    int first_turn;
    std::array<int, max_classes>
        follows;  ///< For each class: the last earlier sweep over it, or -1.
    RoundRobin places;
  };

  void start_pass(const Codelet& codelet, const Pass& pass) override { sweep(codelet, pass); }
  void take_turn(int sweep, int cluster);
  void wait_for_messages(int sweep, std::span<const Access> accesses);

  Messenger messenger_;
  std::vector<Sweep> sweeps_;
  int turns_ = 0;
  std::vector<std::atomic<int>> passed_;  ///< For each cluster: one more than its last sweep.
  std::atomic<bool> failed_ = false;
  std::mutex mutex_;
  double started_ = 0;
};

}  // namespace tacet
