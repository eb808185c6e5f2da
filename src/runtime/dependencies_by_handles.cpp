#include <starpu_mpi.h>

#include "runtime/dependencies.hpp"
#include "runtime/handles.hpp"

namespace tacet {
namespace {

/// StarPU's own threads start no task meanwhile.
struct Pause {
  Pause() { starpu_pause(); }
  Pause(const Pause&) = delete;
  Pause& operator=(const Pause&) = delete;
  ~Pause() { starpu_resume(); }
};

class ByHandles final : public Dependencies, Keeper {
 public:
  explicit ByHandles(const Surroundings& graph)
      : graph_(graph), handles_(graph.scheme, graph.devices != nullptr ? &graph.journal : nullptr) {
    ByHandles::follow_mesh();
    if (graph.devices != nullptr) graph.scheme.set_keeper(this);
  }

  ~ByHandles() override {
    if (graph_.devices != nullptr) ByHandles::give_back();
    graph_.scheme.set_keeper(nullptr);
  }

  [[nodiscard]] starpu_cpu_func_t body() const override { return run; }
  [[nodiscard]] int tasks_ahead() const override { return 8; }

  void for_each_turn(int turns, std::int64_t step, const team::Body& submit_turn) override {
    if (std::exchange(lacks_channels_, false)) handles_.register_channels();
    // So that a device sends home what the workers will need, before it starts on a task.
    const std::unique_ptr<Pause> pause =
        graph_.devices != nullptr ? std::make_unique<Pause>() : nullptr;
    starpu_iteration_push(step);
    team::for_each(turns, submit_turn, team::Priority::after_tasks);
    starpu_iteration_pop();
  }

  void submit(const Job& job, std::span<const Access> accesses) override {
    Job own = job;
    own.owner = this;
    starpu_task* task = starpu_task_for(own, count(accesses));
    if (graph_.devices != nullptr) task->cl = &job.registration->keeping_home(accesses);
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
    lacks_channels_ = true;
    whereabouts_ =
        std::vector<Whereabouts>(graph_.devices != nullptr ? graph_.scheme.clusters() : 0);
  }

 private:
  /// The thread of a device makes its transfers, and may sleep unless something is pending.
  void fetch(int cluster) override {
    if (cluster >= count(whereabouts_) || !whereabouts_[cluster].is_away) return;
    graph_.team.add_pending();
    starpu_data_fetch_on_node(handles_[{cluster, Data::solution}], STARPU_MAIN_RAM, 0);
    whereabouts_[cluster].is_away = false;
    graph_.team.remove_pending();
  }

  void give_back() override {
    graph_.team.add_pending();
    for (int c = 0; c < count(whereabouts_); ++c) fetch(c);
    handles_.drop_all();
    lacks_channels_ = true;
    graph_.team.remove_pending();
  }

  /// A device makes no transfer during a task. So a hull that a worker has read sets out for home
  /// as soon as it is written again, or that worker would wait for the device's next task.
  void follow_data(const Job& job, std::span<const Access> accesses) {
    const bool on_device = this_device() >= 0;
    Whereabouts& own = whereabouts_[job.task.cluster];
    if (job.codelet->modifies(Data::solution)) own.is_away = on_device;
    const bool is_wanted =
        job.codelet->modifies(Data::border_hulls) && own.is_read_at_home.exchange(false);
    for (int i = 0; i < count(accesses); ++i) {
      const DataId& id = accesses[i].id;
      if (id.data != Data::border_hulls || id.channel == DataId::incoming) continue;
      if (!accesses[i].modifies && !on_device) whereabouts_[id.owner].is_read_at_home = true;
      if (accesses[i].modifies && on_device && is_wanted)
        starpu_data_prefetch_on_node(STARPU_TASK_GET_HANDLE(starpu_task_get_current(), i),
                                     STARPU_MAIN_RAM, 1);
    }
  }

  /// Of a cluster's data, in a run with devices.
  struct Whereabouts {
    std::atomic<bool> is_away;          ///< A device has changed its solution.
    std::atomic<bool> is_read_at_home;  ///< Its latest hulls.
  };

  struct Expected {
    Route route;
    starpu_data_handle_t acquired;
  };

  static void run(void** interfaces, void* argument) {
    // modular-prandom gives even a sequential task to a group of workers, each of which calls it.
    if (starpu_combined_worker_get_rank() > 0) return;
    const Job& job = *static_cast<Job*>(argument);
    const Scheme& scheme = job.graph->scheme;
    const bool needs_accesses =
        job.graph->devices != nullptr || scheme.mesh().cluster(job.task.cluster).touches_other_rank;
    const auto accesses =
        needs_accesses ? accesses_of(scheme, *job.codelet, job.task) : std::span<const Access>();
    if (job.graph->devices != nullptr)
      static_cast<ByHandles*>(job.owner)->follow_data(job, accesses);
    run_job(job, accesses, [interfaces] { return buffers_of(interfaces); });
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
  bool lacks_channels_ = true;
  std::vector<Whereabouts> whereabouts_;
};

}  // namespace

std::unique_ptr<Dependencies> dependencies_by_handles(const Surroundings& graph) {
  return std::make_unique<ByHandles>(graph);
}

}  // namespace tacet
