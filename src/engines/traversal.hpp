#pragma once

#include "engines/engine.hpp"
#include "engines/hull_exchange.hpp"
#include "parallel/threads.hpp"

namespace tacet {

/// The engines that build no graph: they sweep along the curve, a cluster to a thread.
class Traversal : public Engine {
 public:
  explicit Traversal(const EngineSetup& setup);

  void drain() override { hulls_.finish(); }

 protected:
  /// A sweep of the predictor over whatever lacks a prediction for `step`, if anything does.
  void predict_where_needed(const Step& step);

  /// Waits until the hulls of other ranks are here.
  void receive_hulls() { hulls_.finish(); }

  /// A sweep over all clusters. The hulls that it predicts for `next` leave as they are made.
  void sweep(const Codelet& codelet, const Step& step, const std::optional<Step>& next = {});

 private:
  void launch(const Codelet& codelet, std::span<const int> clusters, const Step& step) override;
  void wait() override {}
  void visit(const Codelet& codelet, std::span<const int> clusters, const Task& task,
             const std::optional<Step>& predicted);

  HullExchange hulls_;
  std::vector<TaskEvent*> events_;
  std::vector<Access> accesses_;
};

}  // namespace tacet
