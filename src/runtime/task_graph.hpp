#pragma once

#include "devices/choice.hpp"
#include "parallel/placement.hpp"
#include "runtime/agenda.hpp"
#include "runtime/journal.hpp"
#include "runtime/performance_model.hpp"
#include "runtime/policies.hpp"

namespace tacet {

/// Tasks go in one after another, and their order follows from the data that they touch.
/// What a task writes for another rank is sent there.
class TaskGraph {
 public:
  using Body = std::function<void(const Task&)>;

  TaskGraph(Scheme& scheme, Journal& journal, const Scheduling& scheduling,
            const Placement& placement, const DeviceChoice& devices, double slowdown,
            PerformanceModels& models);
  TaskGraph(const TaskGraph&) = delete;
  TaskGraph& operator=(const TaskGraph&) = delete;
  ~TaskGraph();

  [[nodiscard]] const PolicyInForce& policy() const;

  /// Calls `body` for each cluster, in which it submits tasks of that cluster, and expects what
  /// they have `sent` from other ranks too. StarPU gets them at the next `wait`. Idle workers may
  /// help with that, so no task may read what another cluster's writes in the same loop.
  void for_each(std::span<const int> clusters, const Pass& pass, std::optional<Data> sent,
                const Body& body);
  void submit(const Codelet& codelet, const Task& task, Urgency urgency = Urgency::background);

  /// For the awaited tasks, and for everything. Both rethrow what a task threw.
  void wait();
  void drain();

  void mesh_changed();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace tacet
