#include <starpu_mpi.h>

#include "runtime/dependencies.hpp"
#include "runtime/handles.hpp"

namespace tacet {
namespace {

class ByHandles final : public Dependencies {
 public:
  explicit ByHandles(const Surroundings& graph) : graph_(graph), handles_(graph.scheme) {
    handles_.register_channels();
  }

  [[nodiscard]] starpu_cpu_func_t body() const override { return run; }
  [[nodiscard]] int tasks_ahead() const override { return 8; }

  void for_each_turn(int turns, std::int64_t step, const team::Body& submit_turn) override {
    starpu_iteration_push(step);
    team::for_each(turns, submit_turn, team::Priority::after_tasks);
    starpu_iteration_pop();
  }

  void submit(const Job& job, std::span<const Access> accesses) override {
    starpu_task* task = starpu_task_for(job, count(accesses));
    for (int i = 0; i < count(accesses); ++i)
      set_handle(*task, i, handles_[accesses[i].id], accesses[i].mode());
    task->callback_func = on_completion;
    task->callback_arg = &graph_.team;
    submit_to_starpu(task);
    for (const Access& access : accesses) {
      if (access.sends) send(access);
      if (access.id.data == Data::prediction && !access.modifies)
        starpu_data_invalidate_submit(handles_[access.id]);  // which frees it
    }
  }

  /// A message that is to be late is acquired until then, so that its readers wait.
  void receive(const Access& access, MessageEvent* event) override {
    graph_.team.add_pending();
    const bool is_late = ranks::Latency::is_in_force();
    starpu_data_handle_t handle = handles_[access.id];
    auto* expected = new Expected{{&graph_, access.remote->rank, access.tag(), event},
                                  is_late ? handle : nullptr};
    starpu_mpi_irecv_detached(handle, access.remote->rank, access.tag(), MPI_COMM_WORLD,
                              is_late ? nullptr : on_arrival, expected);
    if (is_late) starpu_data_acquire_cb(handle, STARPU_RW, on_arrival, expected);
  }

  void follow_mesh() override {
    handles_.follow_mesh();
    handles_.register_channels();
  }

 private:
  struct Expected {
    Route route;
    starpu_data_handle_t acquired;
  };

  static void run(void** interfaces, void* argument) {
    // modular-prandom gives even a sequential task to a group of workers, each of which calls it.
    if (starpu_combined_worker_get_rank() > 0) return;
    const Job& job = *static_cast<Job*>(argument);
    const Scheme& scheme = job.graph->scheme;
    const bool sends = scheme.mesh().cluster(job.task.cluster).touches_other_rank;
    run_job(job, sends ? accesses_of(scheme, *job.codelet, job.task) : std::span<const Access>(),
            [interfaces] { return buffers_of(interfaces); });
  }

  static Buffers buffers_of(void** interfaces) {
    thread_local std::vector<void*> buffers;
    starpu_task* task = starpu_task_get_current();
    buffers.resize(task->nbuffers);
    for (int i = 0; i < count(buffers); ++i) {
      if (starpu_combined_worker_get_size() > 1)  // StarPU 1.3 then forgets temporary data
        interfaces[i] =
            starpu_data_get_interface_on_node(STARPU_TASK_GET_HANDLE(task, i), STARPU_MAIN_RAM);
      buffers[i] = values_of(interfaces[i]);
    }
    return buffers;
  }

  void send(const Access& access) {
    graph_.team.add_pending();
    starpu_mpi_isend_detached(handles_[access.id], access.remote->rank, access.tag(),
                              MPI_COMM_WORLD, on_completion, &graph_.team);
  }

  /// Only once StarPU has let go of the data. Worker 0 may be stopped while it does so, and is not
  /// woken again if nothing is pending.
  static void on_completion(void* team) { static_cast<StarpuTeam*>(team)->remove_pending(); }

  static void on_arrival(void* argument) {
    const std::unique_ptr<Expected> expected(static_cast<Expected*>(argument));
    expected->route.accept([handle = expected->acquired] {
      if (handle != nullptr) starpu_data_release(handle);
    });
  }

  const Surroundings& graph_;
  Handles handles_;
};

}  // namespace

std::unique_ptr<Dependencies> dependencies_by_handles(const Surroundings& graph) {
  return std::make_unique<ByHandles>(graph);
}

}  // namespace tacet
