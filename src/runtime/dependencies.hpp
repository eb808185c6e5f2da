#pragma once

#include "parallel/latency.hpp"
#include "runtime/job.hpp"

namespace tacet {

/// Holds tasks and messages back until their data allow them. Both kinds go by the same accesses.
/// Each task and each message ends with `remove_pending`, and only messages are counted in here.
class Dependencies {
 public:
  virtual ~Dependencies() = default;

  /// The function of every codelet, on every kind of worker.
  [[nodiscard]] virtual starpu_cpu_func_t body() const = 0;

  /// For each worker: how many awaited tasks may be left when another round is submitted.
  [[nodiscard]] virtual int tasks_ahead() const = 0;

  /// Calls `submit_turn` for each turn of a loop, on the threads that may.
  virtual void for_each_turn(int turns, std::int64_t step, const team::Body& submit_turn) = 0;

  /// With what it sends.
  virtual void submit(const Job& job, std::span<const Access> accesses) = 0;
  virtual void receive(const Access& access, MessageEvent* event) = 0;

  /// Nothing may be pending.
  virtual void follow_mesh() = 0;
};

/// StarPU derives the graph from the handles of its tasks, and moves their data to devices.
std::unique_ptr<Dependencies> dependencies_by_handles(const Surroundings& graph);

/// Tacet counts what each task waits for, and StarPU gets it only when it is ready.
std::unique_ptr<Dependencies> explicit_dependencies(const Surroundings& graph);

/// A message between two ranks.
struct Route {
  const Surroundings* graph;
  int rank;  ///< The other one.
  int tag;
  MessageEvent* event;

  /// Once it has come. When it is also due, `pass_on` gives it to its readers.
  void accept(const std::function<void()>& pass_on) const {
    const auto deliver = [*this, pass_on] {
      graph->progress.hull_arrives();
      if (event != nullptr) event->received = now();
      pass_on();
      graph->team.remove_pending();
    };
    const double due = ranks::Latency::due(rank, tag);
    due > 0 ? graph->team.do_at(due, deliver) : deliver();
  }
};

}  // namespace tacet
