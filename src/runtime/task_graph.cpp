#include "runtime/task_graph.hpp"

#include "runtime/dependencies.hpp"
#include "runtime/priorities.hpp"
#include "runtime/runtime.hpp"

namespace tacet {
namespace {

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
        const DeviceChoice& choice, double slowdown, PerformanceModels& known)
      : scheme(solution),
        journal(record),
        models(known),
        progress(where.workers() + where.devices()),
        runtime(scheduling, where, choice.numbers(where.rank_on_host())),
        devices(choice.size() > 0 ? std::make_unique<DeviceWorkers>(choice, solution, slowdown)
                                  : nullptr),
        priorities(scheduling, runtime.policy()),
        costs(solution),
        is_watched(!scheduling.library.empty()),
        dependencies(scheduling.is_explicit ? explicit_dependencies(surroundings)
                                            : dependencies_by_handles(surroundings)) {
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
    for (int i = 0; i < count(agenda.loops); ++i) {
      if (i > 0 && agenda.loops[i].round() != agenda.loops[i - 1].round()) make_room();
      submit(agenda.loops[i]);
    }
    agenda.clear();
    preferences.end_round();
  }

  /// Tasks that wait for long drop out of the cache. So the rounds of a window follow each other
  /// into the graph only as it empties.
  void make_room() {
    const int most = dependencies->tasks_ahead() * team::size();
    if (progress.awaited() <= most) return;
    const Activity activity(Span::awaiting, most);
    wait_until([&] { return progress.awaited() <= most; });
  }

  void submit(const Agenda::Loop& loop) {
    const Activity activity(Span::submission);
    preferences.begin_loop(loop.pass, loop.sent);
    const std::span<const Agenda::Item> items = agenda.items_of(loop);
    runtime.team().add_pending(count(items));
    progress.await_tasks(
        static_cast<int>(std::ranges::count(items, Urgency::awaited, &Agenda::Item::urgency)));
    for (const Access& access : receives_in(scheme, loop.pass, loop.sent))
      dependencies->receive(access, journal.add_receive(access));
    dependencies->for_each_turn(loop.turns, loop.round(), [&](int turn) {
      for (const Agenda::Item& item : agenda.turn(loop.first_turn + turn)) submit(item);
    });
  }

  void submit(const Agenda::Item& item) {
    const Codelet& codelet = *item.codelet;
    const Task& task = item.task;
    const bool awaited = item.urgency == Urgency::awaited;
    const std::span<const Access> accesses = accesses_of(scheme, codelet, task);
    const Journal::Entry entry = journal.add_task(scheme, codelet, task, accesses, awaited);
    const Preference preference =
        item.urgency == Urgency::filler
            ? Preferences::of_filler
            : preferences.of(codelet, scheme.mesh().cluster(task.cluster));
    const int priority = priorities.of(codelet.name, preference);
    if (entry.event != nullptr) {
      entry.event->preference = preference;
      entry.event->priority = priority;
    }
    dependencies->submit(
        {facts_of(codelet, task, scheme.mesh(), neighbours[task.cluster]), &surroundings, &codelet,
         &registrations.at(&codelet), task, entry, awaited, item.forecast, priority},
        accesses);
    if (entry.event != nullptr) entry.event->submitting = now() - entry.event->submitted;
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
  std::unique_ptr<DeviceWorkers> devices;
  Priorities priorities;
  Preferences preferences;
  ClusterCosts costs;
  bool is_watched;  ///< By a policy that can read a `TacetTask`.
  std::vector<std::vector<int>> neighbours;
  Agenda agenda;
  Surroundings surroundings{scheme, journal, progress, costs, runtime.team(), devices.get()};
  std::unique_ptr<Dependencies> dependencies;
};

TaskGraph::TaskGraph(Scheme& scheme, Journal& journal, const Scheduling& scheduling,
                     const Placement& placement, const DeviceChoice& devices, double slowdown,
                     PerformanceModels& models)
    : state_(std::make_unique<State>(scheme, journal, scheduling, placement, devices, slowdown,
                                     models)) {}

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
                              s.scheme.kernels().sizes().volume, s.models, s.dependencies->body(),
                              s.devices != nullptr);
  s.journal.count_tasks(codelet, {1, s.scheme.mesh().cluster(task.cluster).size()});
  s.agenda.items.push_back({&codelet, task, urgency});
}

void TaskGraph::wait() {
  State& s = *state_;
  s.submit_agenda();
  const Activity activity(Span::awaiting);
  s.wait_until([&] { return s.progress.awaited() == 0; });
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
  state_->dependencies->follow_mesh();
  state_->costs.follow_mesh();
  if (state_->devices) state_->devices->follow_mesh();
  state_->list_neighbours();
}

}  // namespace tacet
