// A task has no handles here, and finds its data as a traversal does. Only messages need handles.
#include <starpu_mpi.h>

#include <variant>

#include "runtime/buffer_pool.hpp"
#include "runtime/counters.hpp"
#include "runtime/dependencies.hpp"
#include "runtime/handles.hpp"

namespace tacet {
namespace {

class ByCounters final : public Dependencies {
 public:
  explicit ByCounters(const Surroundings& graph)
      : graph_(graph), handles_(graph.scheme), counters_(start) {
    number_data();
  }

  [[nodiscard]] starpu_cpu_func_t body() const override { return run; }
  [[nodiscard]] int tasks_ahead() const override { return 128; }

  void for_each_turn(int turns, std::int64_t /*step*/, const team::Body& submit_turn) override {
    counters_.tidy();
    for (int turn = 0; turn < turns; ++turn) submit_turn(turn);
  }

  void submit(const Job& job, std::span<const Access> accesses) override {
    boost::container::small_vector<Touch, 32> touches;
    for (const Access& access : accesses) touches.push_back({numbers_[access.id], access.modifies});
    Job own = job;
    own.owner = this;
    counters_.add(own, {touches.data(), touches.size()});
    for (const Access& access : accesses) {
      if (access.sends) add_message(access, nullptr);
    }
  }

  void receive(const Access& access, MessageEvent* event) override { add_message(access, event); }

  void follow_mesh() override {
    handles_.follow_mesh();
    number_data();
  }

 private:
  struct Transfer {
    ByCounters* owner;
    starpu_data_handle_t handle;
    bool leaves;
    Route route;
  };
  using Graph = Counters<std::variant<Job, Transfer>>;

  void number_data() {
    numbers_ = DataNumbers(graph_.scheme.mesh());
    counters_.reset(numbers_.size());
    predictions_.assign(graph_.scheme.clusters(), nullptr);
  }

  void add_message(const Access& access, MessageEvent* event) {
    starpu_data_handle_t handle = handles_[access.id];
    if (starpu_data_get_sequential_consistency_flag(handle) != 0)
      starpu_data_set_sequential_consistency_flag(handle, 0);
    graph_.team.add_pending();
    counters_.add(
        Transfer{this, handle, access.sends, {&graph_, access.remote->rank, access.tag(), event}},
        std::array{Touch{numbers_[access.id], !access.sends}});
  }

  static void start(Graph::Node& node) {
    if (const Job* job = std::get_if<Job>(&node.work)) {
      starpu_task* task = starpu_task_for(*job, 0);
      task->callback_func = on_end;
      task->callback_arg = &node;
      return submit_to_starpu(task);
    }
    const auto& [owner, handle, leaves, route] = std::get<Transfer>(node.work);
    leaves ? starpu_mpi_isend_detached(handle, route.rank, route.tag, MPI_COMM_WORLD, on_end, &node)
           : starpu_mpi_irecv_detached(handle, route.rank, route.tag, MPI_COMM_WORLD, on_arrival,
                                       &node);
  }

  static void on_end(void* argument) {
    Graph::Node& node = *static_cast<Graph::Node*>(argument);
    ByCounters& self =
        *std::visit([](auto& work) { return static_cast<ByCounters*>(work.owner); }, node.work);
    self.counters_.end(node);
    self.graph_.team.remove_pending();
  }

  static void on_arrival(void* argument) {
    Graph::Node& node = *static_cast<Graph::Node*>(argument);
    const Transfer& transfer = std::get<Transfer>(node.work);
    transfer.route.accept([owner = transfer.owner, &node] { owner->counters_.end(node); });
  }

  static void run(void** /*interfaces*/, void* argument) {
    if (starpu_combined_worker_get_rank() > 0) return;  // one of a group does it all
    const Job& job = *static_cast<Job*>(argument);
    ByCounters& self = *static_cast<ByCounters*>(job.owner);
    const std::span<const Access> accesses = accesses_of(job.graph->scheme, *job.codelet, job.task);
    run_job(job, accesses, [&self, &accesses] { return self.buffers_of(accesses); });
    for (const Access& access : accesses) {
      if (access.id.data != Data::prediction || access.modifies) continue;
      if (void* lent = std::exchange(self.predictions_[access.id.owner], nullptr))
        self.pool_.take_back(lent);
    }
  }

  Buffers buffers_of(std::span<const Access> accesses) {
    thread_local std::vector<void*> buffers;
    buffers.clear();
    for (const Access& access : accesses) {
      const DataId& id = access.id;
      if (id.data == Data::prediction && access.modifies)
        predictions_[id.owner] =
            pool_.lend(std::max<std::size_t>(graph_.scheme.bytes_of(id) / sizeof(double), 1));
      buffers.push_back(id.data == Data::prediction ? predictions_[id.owner]
                                                    : graph_.scheme.memory(id).data());
    }
    return buffers;
  }

  const Surroundings& graph_;
  Handles handles_;
  DataNumbers numbers_;
  std::vector<void*> predictions_;  ///< Of each cluster, from `predict` until `extrapolate`.
  Graph counters_;
  BufferPool pool_;
};

}  // namespace

std::unique_ptr<Dependencies> explicit_dependencies(const Surroundings& graph) {
  return std::make_unique<ByCounters>(graph);
}

}  // namespace tacet
