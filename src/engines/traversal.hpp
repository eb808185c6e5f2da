#pragma once

#include <atomic>

#include "engines/dealer.hpp"
#include "engines/engine.hpp"
#include "runtime/messenger.hpp"

namespace tacet {

/// The engines that build no graph: they sweep along the curve, a cluster to a thread. No barrier
/// parts two sweeps. A cluster's turn waits only until the sweep before has passed its neighbours.
class Traversal : public Engine {
 public:
  explicit Traversal(const EngineSetup& setup);

  void drain() override { messenger_.finish(); }

 protected:
  /// A sweep over all clusters, which starts at the next `wait`. What it makes for other ranks
  /// leaves as soon as it is made.
  void sweep(const Codelet& codelet, const Step& step, const std::optional<Step>& predicted = {});

  /// A sweep of the predictor, unless `step` has had one.
  void predict_unless_done(const Step& step);

  void wait() override;

 private:
  struct Sweep {
    const Codelet* codelet;
    Step step;
    std::optional<Step> predicted;
    Dealer dealer;

    [[nodiscard]] Task on(int cluster) const { return {cluster, step, predicted}; }
  };

  void start_everywhere(const Codelet& codelet, const Step& step) override { sweep(codelet, step); }
  void take_turn(int sweep, int cluster);
  void wait_for_messages(std::span<const Access> accesses);

  Messenger messenger_;
  std::vector<Sweep> sweeps_;
  std::vector<std::atomic<int>> passed_;  ///< The sweeps that each cluster has had.
  std::atomic<bool> failed_ = false;
  std::mutex mutex_;
  double started_ = 0;
};

}  // namespace tacet
