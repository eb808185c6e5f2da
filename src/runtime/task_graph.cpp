#include "runtime/task_graph.hpp"

#include <starpu_mpi.h>

#include "runtime/job.hpp"
#include "runtime/priorities.hpp"
#include "runtime/runtime.hpp"

namespace tacet {
namespace {

/// Only once StarPU has let go of the data. Worker 0 may be stopped while it does so, and is not
/// woken again if nothing is pending.
void on_completion(void* team) { static_cast<StarpuTeam*>(team)->remove_pending(); }

struct Arrival {
  Progress& progress;
  StarpuTeam& team;
  MessageEvent* event;
};

void on_arrival(void* argument) {
  const std::unique_ptr<Arrival> arrival(static_cast<Arrival*>(argument));
  arrival->progress.hull_arrives();
  if (arrival->event != nullptr) arrival->event->received = now();
  arrival->team.remove_pending();
}

TacetTask facts_of(const Codelet& codelet, const Task& task, const Mesh& mesh) {
  const Cluster& cluster = mesh.cluster(task.cluster);
  const auto first_of = [&](int step_class) {
    return static_cast<int>(
        std::ranges::lower_bound(mesh.clusters(), step_class, {}, &Cluster::step_class) -
        mesh.clusters().begin());
  };
  const int first = first_of(cluster.step_class());
  return {codelet.name,
          task.cluster,
          cluster.size(),
          task.cluster - first,
          first_of(cluster.step_class() + 1) - first,
          task.step.number,
          task.step.part,
          task.step.parts};
}

}  // namespace

struct TaskGraph::State {
  State(Scheme& solution, Journal& record, const Scheduling& scheduling, const Placement& where,
        PerformanceModels& known)
      : scheme(solution),
        journal(record),
        models(known),
        runtime(scheduling, where),
        handles(solution),
        priorities(scheduling, runtime.policy()) {}

  Registration& registration_of(const Codelet& codelet) {
    const std::scoped_lock lock(mutex);
    return registrations.try_emplace(codelet.name, codelet, scheme.kernels().sizes().volume, models)
        .first->second;
  }

  void receive(const Access& access) {
    runtime.team().add_pending();
    starpu_mpi_irecv_detached(handles[access.id], access.remote->rank, access.tag(), MPI_COMM_WORLD,
                              on_arrival,
                              new Arrival{progress, runtime.team(), journal.add_receive(access)});
  }

  void send(const Access& access) {
    runtime.team().add_pending();
    starpu_mpi_isend_detached(handles[access.id], access.remote->rank, access.tag(), MPI_COMM_WORLD,
                              on_completion, &runtime.team());
  }

  void wait_until(const team::Condition& done) const {
    starpu_do_schedule();  // some policies hold all tasks back until they are told
    StallWatch watch(progress, runtime.policy().name);
    team::wait_until([&] {
      watch.look();
      return done();
    });
  }
  void wait_for_everything() {
    wait_until([&] { return !runtime.team().has_pending(); });
  }

  Scheme& scheme;
  Journal& journal;
  PerformanceModels& models;
  std::mutex mutex;
  std::map<std::string_view, Registration> registrations;  // StarPU reads them until it shuts down
  Progress progress;
  Runtime runtime;
  Handles handles;
  Priorities priorities;
  Surroundings surroundings{scheme, journal, progress};
};

TaskGraph::TaskGraph(Scheme& scheme, Journal& journal, const Scheduling& scheduling,
                     const Placement& placement, PerformanceModels& models)
    : state_(std::make_unique<State>(scheme, journal, scheduling, placement, models)) {}

TaskGraph::~TaskGraph() { state_->wait_for_everything(); }

const PolicyInForce& TaskGraph::policy() const { return state_->runtime.policy(); }

void TaskGraph::for_each(std::span<const int> clusters, const Pass& pass, std::optional<Data> sent,
                         const Body& body) {
  State& s = *state_;
  const Activity activity(Span::submission);
  s.priorities.begin_loop(pass);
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
  const Journal::Entry entry = s.journal.add_task(codelet, task, cluster, accesses, awaited);
  starpu_task* made = starpu_task_for({facts_of(codelet, task, s.scheme.mesh()), &s.surroundings,
                                       &codelet, &s.registration_of(codelet), task, entry, awaited},
                                      accesses, s.handles);
  made->priority =
      urgency == Urgency::filler ? s.priorities.of_filler() : s.priorities.of(codelet, cluster);
  if (entry.event != nullptr) entry.event->priority = made->priority;
  made->callback_func = on_completion;
  made->callback_arg = &s.runtime.team();

  s.runtime.team().add_pending();
  if (awaited) s.progress.await_task();
  if (starpu_task_submit(made) != 0) {
    s.runtime.team().remove_pending();
    throw RunError(std::string("StarPU has no worker for the task ") + codelet.name);
  }
  for (const Access& access : accesses) {
    if (access.sends) s.send(access);
    if (access.id.data == Data::prediction && !access.modifies)
      starpu_data_invalidate_submit(s.handles[access.id]);  // which frees it
  }
  if (entry.event != nullptr) entry.event->submitting = now() - entry.event->submitted;
}

void TaskGraph::wait() {
  State& s = *state_;
  const Activity activity(Span::awaiting);
  s.wait_until([&] { return s.progress.awaits_nothing(); });
  s.progress.rethrow();
  s.priorities.end_round();
  s.journal.next_round();
  const double waited = s.progress.take_seconds_waiting();
  ranks::traffic().seconds_waiting += waited;
  ranks::traffic().seconds_waiting_for_hulls += waited;
}

void TaskGraph::drain() {
  const Activity activity(Span::draining);
  state_->wait_for_everything();
  wait();
}

void TaskGraph::mesh_changed() { state_->handles.follow_mesh(); }

}  // namespace tacet
