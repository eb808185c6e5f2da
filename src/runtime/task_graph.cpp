#include "runtime/task_graph.hpp"

#include <starpu_mpi.h>

#include <algorithm>
#include <cstdlib>
#include <new>
#include <utility>

#include "runtime/handles.hpp"
#include "runtime/performance_model.hpp"
#include "runtime/progress.hpp"
#include "runtime/runtime.hpp"
#include "support/error.hpp"
#include "support/stopwatch.hpp"

namespace tacet {

/// What all tasks of a graph report to.
struct Surroundings {
  const Scheme& scheme;
  Journal& journal;
  Progress& progress;
  StarpuTeam& team;
};

namespace {

/// The argument of a StarPU task.
struct Job {
  const Surroundings* graph;
  const Codelet* codelet;
  Task task;
  int buffers;
  Journal::Entry entry;
  bool awaited;
  PerformanceModel* timings;
  int cells;
  double expected_microseconds;
};

void run_job(void** interfaces, void* argument) {
  // modular-prandom gives even a sequential task to a group of workers, each of which calls it.
  if (starpu_combined_worker_get_rank() > 0) return;
  const Job& job = *static_cast<Job*>(argument);
  const Surroundings& graph = *job.graph;
  graph.progress.run_task(job.awaited, [&] {
    thread_local std::vector<void*> buffers;
    buffers.resize(job.buffers);
    for (int i = 0; i < job.buffers; ++i)  // NOLINTNEXTLINE(performance-no-int-to-ptr)
      buffers[i] = reinterpret_cast<void*>(STARPU_VECTOR_GET_PTR(interfaces[i]));
    const bool sends = graph.scheme.mesh().cluster(job.task.cluster).touches_other_rank;
    const auto accesses =
        sends ? accesses_of(graph.scheme, *job.codelet, job.task) : std::span<const Access>();
    const double start = now();
    graph.journal.run(graph.scheme, *job.codelet, job.task, accesses, buffers, job.entry,
                      starpu_worker_get_id());
    job.timings->learn(job.cells, now() - start);
  });
}

/// Only once StarPU has let go of the data. Worker 0 may be stopped while it does so, and is not
/// woken again if nothing is pending.
void on_completion(void* team) { static_cast<StarpuTeam*>(team)->remove_pending(); }

/// Memory that StarPU frees with the task.
template <class T>
T* allocate_for_task(std::size_t number) {
  void* memory = std::malloc(number * sizeof(T));  // NOLINT(bugprone-sizeof-expression)
  if (memory == nullptr) throw std::bad_alloc();
  return static_cast<T*>(memory);
}

void attach(starpu_task& task, std::span<const Access> accesses, Handles& handles) {
  task.nbuffers = count(accesses);
  if (task.nbuffers > STARPU_NMAXBUFS) {
    task.dyn_handles = allocate_for_task<starpu_data_handle_t>(accesses.size());
    task.dyn_modes = allocate_for_task<starpu_data_access_mode>(accesses.size());
  }
  for (int i = 0; i < task.nbuffers; ++i) {
    STARPU_TASK_SET_HANDLE(&task, handles[accesses[i].id], i);
    STARPU_TASK_SET_MODE(&task, accesses[i].modifies ? STARPU_RW : STARPU_R, i);
  }
}

struct Arrival {
  const Surroundings* graph;
  MessageEvent* event;
};

void on_arrival(void* argument) {
  const std::unique_ptr<Arrival> arrival(static_cast<Arrival*>(argument));
  arrival->graph->progress.hull_arrives();
  if (arrival->event != nullptr) arrival->event->received = now();
  arrival->graph->team.remove_pending();
}

}  // namespace

/// StarPU's view of a codelet.
struct Registration {
  Registration(const Codelet& own, int values_per_cell)
      : timings(PerformanceModel::of(own, values_per_cell)) {
    model.type = STARPU_PER_ARCH;
    model.symbol = own.name;
    model.arch_cost_function = [](starpu_task* task, starpu_perfmodel_arch*, unsigned) {
      return static_cast<Job*>(task->cl_arg)->expected_microseconds;
    };
    starpu_codelet_init(&codelet);
    codelet.name = own.name;
    codelet.cpu_funcs[0] = run_job;
    codelet.nbuffers = STARPU_VARIABLE_NBUFFERS;
    codelet.model = &model;
  }

  PerformanceModel& timings;
  starpu_perfmodel model{};
  starpu_codelet codelet{};
};

struct TaskGraph::State {
  State(Scheme& solution, Journal& record, const std::string& scheduler, const Placement& where)
      : scheme(solution), journal(record), runtime(scheduler, where), handles(solution) {}

  Registration& registration_of(const Codelet& codelet) {
    const std::scoped_lock lock(mutex);
    return registrations.try_emplace(&codelet, codelet, scheme.kernels().sizes().volume)
        .first->second;
  }

  void receive(const Access& access) {
    runtime.team().add_pending();
    starpu_mpi_irecv_detached(handles[access.id], access.remote->rank, access.tag(), MPI_COMM_WORLD,
                              on_arrival, new Arrival{&surroundings, journal.add_receive(access)});
  }

  /// Earlier beats come first. Within one, other ranks wait for the clusters that touch them, and
  /// first for what the earlier loops send.
  [[nodiscard]] int priority_of(const Codelet& codelet, const Cluster& cluster) const {
    constexpr int kinds = 8;
    return codelet.priority +
           kinds * (4 * beats_left + (cluster.touches_other_rank ? std::max(1, 4 - loops) : 0));
  }

  void send(const Access& access) {
    runtime.team().add_pending();
    starpu_mpi_isend_detached(handles[access.id], access.remote->rank, access.tag(), MPI_COMM_WORLD,
                              on_completion, &runtime.team());
  }

  void wait_for_everything() {
    starpu_do_schedule();
    team::wait_until([&] { return !runtime.team().has_pending(); });
  }

  Scheme& scheme;
  Journal& journal;
  std::mutex mutex;
  std::map<const Codelet*, Registration> registrations;  // StarPU reads them until it shuts down
  Progress progress;
  Runtime runtime;
  Handles handles;
  Surroundings surroundings{scheme, journal, progress, runtime.team()};
  int beats_left = 0;
  int loops = 0;  ///< Of this beat.
  int lowest_priority = starpu_sched_get_min_priority();
  int highest_priority = starpu_sched_get_max_priority();
};

TaskGraph::TaskGraph(Scheme& scheme, Journal& journal, const std::string& scheduler,
                     const Placement& placement)
    : state_(std::make_unique<State>(scheme, journal, scheduler, placement)) {}

TaskGraph::~TaskGraph() { state_->wait_for_everything(); }

void TaskGraph::for_each(std::span<const int> clusters, const Pass& pass, std::optional<Data> sent,
                         const Body& body) {
  State& s = *state_;
  s.loops = std::exchange(s.beats_left, pass.beats_left) == pass.beats_left ? s.loops + 1 : 1;
  for (const Access& access : receives_in(s.scheme, pass, sent)) s.receive(access);
  starpu_iteration_push(pass.of_class[0].step.number);
  const auto submit_for = [&](int turn) {
    body(pass.on(clusters[turn], s.scheme.mesh().cluster(clusters[turn]).step_class()));
  };
  team::for_each(count(clusters), submit_for, team::Priority::after_tasks);
  starpu_iteration_pop();
}

void TaskGraph::submit(const Codelet& codelet, const Task& task, Urgency urgency) {
  State& s = *state_;
  const Cluster& cluster = s.scheme.mesh().cluster(task.cluster);
  const bool awaited = urgency == Urgency::awaited;
  const std::span<const Access> accesses = accesses_of(s.scheme, codelet, task);
  const Journal::Entry entry = s.journal.add_task(codelet, task, cluster.size(), accesses, awaited);
  Registration& registration = s.registration_of(codelet);

  starpu_task* made = starpu_task_create();
  made->cl = &registration.codelet;
  made->cl_arg = new (allocate_for_task<Job>(1))
      Job{&s.surroundings,
          &codelet,
          task,
          count(accesses),
          entry,
          awaited,
          &registration.timings,
          cluster.size(),
          registration.timings.expected_microseconds(cluster.size())};
  made->cl_arg_size = sizeof(Job);
  made->cl_arg_free = 1;
  made->callback_func = on_completion;
  made->callback_arg = &s.runtime.team();
  attach(*made, accesses, s.handles);
  made->priority = std::clamp(urgency == Urgency::filler ? 0 : s.priority_of(codelet, cluster),
                              s.lowest_priority, s.highest_priority);

  s.runtime.team().add_pending();
  if (awaited) s.progress.await_task();
  if (starpu_task_submit(made) != 0) {
    s.runtime.team().remove_pending();
    throw RunError(std::string("StarPU has no worker for the task ") + codelet.name);
  }
  for (const Access& access : accesses) {
    if (access.sends) s.send(access);
  }
  if (entry.event != nullptr) entry.event->submitting = now() - entry.event->submitted;
}

void TaskGraph::wait() {
  starpu_do_schedule();  // some policies hold all tasks back until they are told
  state_->progress.wait();
  state_->loops = 0;
  state_->journal.next_round();
  const double waited = state_->progress.take_seconds_waiting();
  ranks::traffic().seconds_waiting += waited;
  ranks::traffic().seconds_waiting_for_hulls += waited;
}

void TaskGraph::drain() {
  state_->wait_for_everything();
  wait();
}

void TaskGraph::mesh_changed() { state_->handles.follow_mesh(); }

}  // namespace tacet
