#pragma once

#include <memory>
#include <string>

#include "parallel/placement.hpp"
#include "runtime/journal.hpp"

namespace tacet {

enum class Urgency {
  background,  ///< Nobody waits for it yet.
  filler,   ///< The same, but kept for last, so that workers have it while the next step is made.
  awaited,  ///< `wait` waits for it.
};

/// Tasks go in one after another, and StarPU infers their order from the data that they touch.
class TaskGraph {
 public:
  TaskGraph(Workplace& place, Journal& journal, const std::string& scheduler,
            const Placement& placement);
  TaskGraph(const TaskGraph&) = delete;
  TaskGraph& operator=(const TaskGraph&) = delete;
  ~TaskGraph();

  void submit(const Codelet& codelet, const Task& task, Urgency urgency = Urgency::background);

  /// Each exchange receives all hulls of other ranks for a step, and sends those of each cluster.
  void receive_hulls(const Step& step);
  void send_hull(int cluster, const Step& step);

  /// For the awaited tasks, and for everything. Both rethrow what a task threw.
  void wait();
  void drain();

  void mesh_changed();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace tacet
