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

TacetTask facts_of(const Codelet& codelet, const Task& task, const Mesh& mesh,
                   std::span<const int> neighbours) {
  const Cluster& cluster = mesh.cluster(task.cluster);
  const auto first_of = [&](int step_class) {
    return static_cast<int>(
        std::ranges::lower_bound(mesh.clusters(), step_class, {}, &Cluster::step_class) -
        mesh.clusters().begin());
  };
  return first_facts(codelet.name, task.cluster, cluster.size(),
                     {first_of(cluster.step_class()), first_of(cluster.step_class() + 1)},
                     task.step, neighbours);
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
        priorities(scheduling, runtime.policy()),
        costs(solution),
        is_watched(!scheduling.library.empty()) {
    list_neighbours();
  }

  void list_neighbours() {
    neighbours.resize(scheme.clusters());
    for (int c = 0; is_watched && c < scheme.clusters(); ++c)
      neighbours[c] = scheme.mesh().cluster(c).neighbours();
  }

  void submit_agenda() {
    if (is_watched || journal.recording()) {
      agenda.look_ahead(scheme, [&](const Agenda::Item& item) {
        const Registration& kind = registrations.at(item.codelet);
        return costs.seconds(item.task.cluster, kind.kind, kind.timings);
      });
    }
    for (const Agenda::Loop& loop : agenda.loops) submit(loop);
    agenda.clear();
    preferences.end_round();
  }

  void submit(const Agenda::Loop& loop) {
    const Activity activity(Span::submission);
    preferences.begin_loop(loop.pass);
    for (const Access& access : receives_in(scheme, loop.pass, loop.sent)) receive(access);
    starpu_iteration_push(loop.pass.of_class[0].step.number);
    const auto submit_turn = [&](int turn) {
      for (const Agenda::Item& item : agenda.turn(loop.first_turn + turn)) submit(item);
    };
    team::for_each(loop.turns, submit_turn, team::Priority::after_tasks);
    starpu_iteration_pop();
  }

  void submit(const Agenda::Item& item) {
    const Codelet& codelet = *item.codelet;
    const Task& task = item.task;
    const bool awaited = item.urgency == Urgency::awaited;
    const std::span<const Access> accesses = accesses_of(scheme, codelet, task);
    const Journal::Entry entry = journal.add_task(scheme, codelet, task, accesses, awaited);
    starpu_task* made = starpu_task_for(
        {facts_of(codelet, task, scheme.mesh(), neighbours[task.cluster]), &surroundings, &codelet,
         &registrations.at(&codelet), task, entry, awaited, item.forecast},
        accesses, handles);
    const Preference preference =
        item.urgency == Urgency::filler
            ? Preferences::of_filler
            : preferences.of(codelet, scheme.mesh().cluster(task.cluster));
    made->priority = priorities.of(codelet.name, preference);
    if (entry.event != nullptr) {
      entry.event->preference = preference;
      entry.event->priority = made->priority;
    }
    made->callback_func = on_completion;
    made->callback_arg = &runtime.team();

    runtime.team().add_pending();
    if (awaited) progress.await_task();
    if (starpu_task_submit(made) != 0) {
      runtime.team().remove_pending();
      throw RunError(std::string("StarPU has no worker for the task ") + codelet.name);
    }
    for (const Access& access : accesses) {
      if (access.sends) send(access);
      if (access.id.data == Data::prediction && !access.modifies)
        starpu_data_invalidate_submit(handles[access.id]);  // which frees it
    }
    if (entry.event != nullptr) entry.event->submitting = now() - entry.event->submitted;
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
  std::map<const Codelet*, Registration> registrations;  // StarPU reads them until it shuts down
  Progress progress;
  Runtime runtime;
  Handles handles;
  Priorities priorities;
  Preferences preferences;
  ClusterCosts costs;
  bool is_watched;  ///< By a policy that can read a `TacetTask`.
  std::vector<std::vector<int>> neighbours;
  Agenda agenda;
  Surroundings surroundings{scheme, journal, progress, costs};
};

TaskGraph::TaskGraph(Scheme& scheme, Journal& journal, const Scheduling& scheduling,
                     const Placement& placement, PerformanceModels& models)
    : state_(std::make_unique<State>(scheme, journal, scheduling, placement, models)) {}

TaskGraph::~TaskGraph() { state_->wait_for_everything(); }

const PolicyInForce& TaskGraph::policy() const { return state_->runtime.policy(); }

void TaskGraph::for_each(std::span<const int> clusters, const Pass& pass, std::optional<Data> sent,
                         const Body& body) {
  Agenda& agenda = state_->agenda;
  agenda.loops.push_back({pass, sent, count(agenda.ends_of_turns), count(clusters)});
  for (const int c : clusters) {
    body(pass.on(c, state_->scheme.mesh().cluster(c).step_class()));
    agenda.ends_of_turns.push_back(count(agenda.items));
  }
}

void TaskGraph::submit(const Codelet& codelet, const Task& task, Urgency urgency) {
  State& s = *state_;
  s.registrations.try_emplace(&codelet, codelet, count(s.registrations),
                              s.scheme.kernels().sizes().volume, s.models);
  s.agenda.items.push_back({&codelet, task, urgency});
}

void TaskGraph::wait() {
  State& s = *state_;
  s.submit_agenda();
  const Activity activity(Span::awaiting);
  s.wait_until([&] { return s.progress.awaits_nothing(); });
  s.progress.rethrow();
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

void TaskGraph::mesh_changed() {
  state_->handles.follow_mesh();
  state_->costs.follow_mesh();
  state_->list_neighbours();
}

}  // namespace tacet
