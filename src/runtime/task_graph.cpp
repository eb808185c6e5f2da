#include "runtime/task_graph.hpp"

#include <algorithm>
#include <cstdlib>
#include <new>

#include "runtime/handles.hpp"
#include "runtime/performance_model.hpp"
#include "runtime/progress.hpp"
#include "runtime/runtime.hpp"
#include "support/error.hpp"
#include "support/stopwatch.hpp"

namespace tacet {
namespace {

/// The argument of a StarPU task.
struct Job {
  const Codelet* codelet;
  Task task;
  Workplace* place;
  Progress* progress;
  StarpuTeam* team;
  TaskEvent* event;
  bool awaited;
  PerformanceModel* timings;
  int cells;
  double expected_microseconds;
};

void run_job(void** /*buffers*/, void* argument) {
  // modular-prandom gives even a sequential task to a group of workers, each of which calls it.
  if (starpu_combined_worker_get_rank() > 0) return;
  const Job& job = *static_cast<Job*>(argument);
  job.progress->run_task(job.awaited, [&] {
    const double start = now();
    run_recorded(*job.codelet, *job.place, job.task, job.event, starpu_worker_get_id());
    job.timings->learn(job.cells, now() - start);
  });
  job.team->remove_pending();
}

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
  constexpr std::array modes{STARPU_R, STARPU_W, STARPU_RW};
  for (int i = 0; i < task.nbuffers; ++i) {
    STARPU_TASK_SET_HANDLE(&task, handles[accesses[i].id], i);
    STARPU_TASK_SET_MODE(&task, modes[static_cast<int>(accesses[i].mode)], i);
  }
}

void wait_for_everything(StarpuTeam& team) {
  starpu_do_schedule();
  team::wait_until([&] { return !team.has_pending(); });
}

struct Arrival {
  MessageEvent* event;
  Progress* progress;
  StarpuTeam* team;
};

}  // namespace

/// StarPU's view of a codelet.
struct Registration {
  explicit Registration(const char* name) {
    model.type = STARPU_PER_ARCH;
    model.symbol = name;
    model.arch_cost_function = [](starpu_task* task, starpu_perfmodel_arch*, unsigned) {
      return static_cast<Job*>(task->cl_arg)->expected_microseconds;
    };
    starpu_codelet_init(&codelet);
    codelet.name = name;
    codelet.cpu_funcs[0] = run_job;
    codelet.nbuffers = STARPU_VARIABLE_NBUFFERS;
    codelet.model = &model;
  }

  starpu_perfmodel model{};
  starpu_codelet codelet{};
};

struct TaskGraph::State {
  State(Workplace& workplace, Journal& record, const std::string& scheduler, const Placement& where)
      : place(workplace), journal(record), runtime(scheduler, where), handles(workplace.scheme) {}

  Workplace& place;
  Journal& journal;
  std::map<const Codelet*, Registration> registrations;  // StarPU reads them until it shuts down
  Progress progress;
  Runtime runtime;
  Handles handles;
  std::vector<Access> accesses;
  int lowest_priority = starpu_sched_get_min_priority();
  int highest_priority = starpu_sched_get_max_priority();
};

TaskGraph::TaskGraph(Workplace& place, Journal& journal, const std::string& scheduler,
                     const Placement& placement)
    : state_(std::make_unique<State>(place, journal, scheduler, placement)) {
  place.predictions.resize(place.scheme.clusters());
}

TaskGraph::~TaskGraph() { wait_for_everything(state_->runtime.team()); }

void TaskGraph::submit(const Codelet& codelet, const Task& task, Urgency urgency) {
  State& s = *state_;
  const Scheme& scheme = s.place.scheme;
  const Cluster& cluster = scheme.mesh().cluster(task.cluster);
  const bool awaited = urgency == Urgency::awaited;
  Accesses accesses(scheme.mesh(), task.cluster, s.accesses);
  codelet.declare(accesses, task);
  TaskEvent* event = s.journal.add_task(codelet, task, cluster.size(), s.accesses, awaited);
  PerformanceModel& timings = PerformanceModel::of(codelet, scheme.kernels().sizes().volume);

  starpu_task* made = starpu_task_create();
  made->cl = &s.registrations.try_emplace(&codelet, codelet.name).first->second.codelet;
  made->cl_arg = new (allocate_for_task<Job>(1)) Job{
      &codelet, task,    &s.place, &s.progress,    &s.runtime.team(),
      event,    awaited, &timings, cluster.size(), timings.expected_microseconds(cluster.size())};
  made->cl_arg_size = sizeof(Job);
  made->cl_arg_free = 1;
  attach(*made, s.accesses, s.handles);
  // Other ranks wait for the hulls of the clusters that touch them.
  const int priority = codelet.priority + (cluster.touches_other_rank ? 1 : 0);
  made->priority =
      std::clamp(urgency == Urgency::filler ? 0 : priority, s.lowest_priority, s.highest_priority);

  s.runtime.team().add_pending();
  if (awaited) s.progress.await_task();
  starpu_iteration_push(task.step.number);
  const int status = starpu_task_submit(made);
  starpu_iteration_pop();
  if (status != 0) throw RunError(std::string("StarPU has no worker for the task ") + codelet.name);
  if (event != nullptr) event->submitting = now() - event->submitted;
}

void TaskGraph::receive_hulls(const Step& step) {
  State& s = *state_;
  s.journal.next_exchange();
  const Mesh& mesh = s.place.scheme.mesh();
  const auto on_arrival = [](void* argument) {
    const std::unique_ptr<Arrival> arrival(static_cast<Arrival*>(argument));
    arrival->progress->hull_arrives();
    if (arrival->event != nullptr) arrival->event->received = now();
    arrival->team->remove_pending();
  };
  for (const auto& [rank, borders] : mesh.remote_borders()) {
    for (const auto& [c, b] : borders) {
      const DataId id{c, Data::incoming, step.parity(), b};
      s.runtime.team().add_pending();
      starpu_mpi_irecv_detached(s.handles[id], rank, s.handles.tag(id), MPI_COMM_WORLD, on_arrival,
                                new Arrival{s.journal.add_receive(id, mesh.cluster(c).borders[b]),
                                            &s.progress, &s.runtime.team()});
    }
  }
}

void TaskGraph::send_hull(int cluster, const Step& step) {
  State& s = *state_;
  const std::vector<Border>& borders = s.place.scheme.mesh().cluster(cluster).borders;
  for (int b = 0; b < count(borders); ++b) {
    if (!borders[b].remote) continue;
    const DataId id{cluster, Data::outgoing, step.parity(), b};
    s.journal.add_send(id, borders[b],
                       s.place.scheme.outgoing({cluster, b}, step.parity()).size_bytes());
    s.runtime.team().add_pending();
    starpu_mpi_isend_detached(
        s.handles[id], borders[b].rank, s.handles.tag(id), MPI_COMM_WORLD,
        [](void* team) { static_cast<StarpuTeam*>(team)->remove_pending(); }, &s.runtime.team());
  }
}

void TaskGraph::wait() {
  starpu_do_schedule();  // some policies hold all tasks back until they are told
  state_->progress.wait();
  state_->journal.next_round();
  const double waited = state_->progress.take_seconds_waiting();
  ranks::traffic().seconds_waiting += waited;
  ranks::traffic().seconds_waiting_for_hulls += waited;
}

void TaskGraph::drain() {
  wait_for_everything(state_->runtime.team());
  state_->progress.wait();
}

void TaskGraph::mesh_changed() {
  state_->handles.follow_mesh();
  state_->place.predictions.resize(state_->place.scheme.clusters());
}

}  // namespace tacet
