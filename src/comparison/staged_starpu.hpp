#pragma once

#include "io/trace/replay.hpp"
#include "runtime/facts.hpp"
#include "runtime/priorities.hpp"
#include "runtime/puppets.hpp"

namespace tacet {

/// The real StarPU under a real policy, with the tasks and handles of a trace. Its workers move
/// only when the replay says so, its clock is the replay's, and its tasks compute nothing.
///
/// It never shuts down, and so needs a process of its own.
class StagedStarpu final : public Dispatcher {
 public:
  /// Throws a `std::runtime_error` that says why the policy cannot be replayed.
  StagedStarpu(const Trace& trace, const Scheduling& scheduling, int workers);

  void submit(int task, int worker, double time) override;
  void release(double time) override;
  std::optional<int> take(int worker, double time) override;
  void finish(int worker, double time) override;

  /// A policy that keeps a worker for so many real seconds gets the process a SIGALRM.
  static constexpr int patience = 10;

 private:
  struct Kind {
    starpu_perfmodel model;
    starpu_codelet codelet;
  };
  struct Argument {
    TacetTask facts;  ///< First, as that is where policies look.
    StagedStarpu* stage;
    int task;
  };

  static void run_task(void** buffers, void* argument);
  static void move_clock(double time);
  [[nodiscard]] TacetTask facts_of(const TaskEvent& task) const;
  starpu_data_handle_t handle_of(const Use& use);

  const Trace& trace_;
  PolicyInForce policy_;
  Priorities priorities_;
  Puppets workers_;
  std::map<std::string, Kind> kinds_;
  int mesh_ = 0;
  std::map<int, starpu_data_handle_t> handles_;
  std::map<std::pair<int, int>, std::pair<int, int>> classes_;  ///< First and last cluster.
  std::optional<int> taken_;
};

}  // namespace tacet
