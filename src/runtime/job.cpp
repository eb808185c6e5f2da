#include "runtime/job.hpp"

#include "parallel/latency.hpp"
#include "runtime/starpu_environment.hpp"

namespace tacet {
namespace {

thread_local unsigned tasks_of_thread = 0;

const Job& job_of(const starpu_task* task) { return *static_cast<const Job*>(task->cl_arg); }

/// As the task becomes ready, and no later: policies count on the same answer each time.
void renew_forecast(void* argument) {
  Job& job = *static_cast<Job*>(argument);
  const ClusterCosts& costs = job.graph->costs;
  job.forecast.troubled_cells = costs.load(job.task.cluster).troubled_cells;
  job.forecast.seconds =
      costs.seconds(job.task.cluster, job.registration->kind, job.registration->timings);
  tell_forecast(job.forecast, job.facts);
  if (job.entry.event != nullptr) job.entry.event->forecast = job.forecast;
}

void learn(const Job& job, double seconds, double flops) {
  Registration& registration = *job.registration;
  ClusterCosts& costs = job.graph->costs;
  const Load load{job.facts.cells, job.facts.troubled_cells};
  costs.learn(job.task.cluster, registration.kind, load, seconds, registration.timings);
  // All workers read this model for each task, so it is written seldom once it has settled.
  constexpr int settling = 32;
  constexpr int interval = 13;
  if (registration.timings.lessons() < settling || ++tasks_of_thread % interval == 0)
    registration.timings.learn(load, seconds, flops);
  if (registration.changes_patches) costs.count_troubled_cells(job.task.cluster);
  if (!registration.keeps_history) return;
  starpu_task* task = starpu_task_get_current();
  starpu_perfmodel_update_history(
      &registration.history, task,
      starpu_worker_get_perf_archtype(starpu_worker_get_id(), task->sched_ctx), 0, 0,
      1e6 * seconds);
}

}  // namespace

Registration::Registration(const Codelet& own, int number, int values, PerformanceModels& models,
                           starpu_cpu_func_t run)
    : kind(number),
      changes_patches(std::ranges::any_of(
          own.claims,
          [](const Claim& claim) { return claim.data == Data::patches && claim.modifies; })),
      values_per_cell(values),
      timings(models.try_emplace({&own, values}, values).first->second),
      keeps_history(keeps_performance_models()) {
  describe_codelet(own.name, run, model, codelet);
  history.type = STARPU_HISTORY_BASED;
  history.symbol = own.name;
  history.size_base = model.size_base = [](starpu_task* task, unsigned) {
    return sizeof(double) * job_of(task).facts.cells * job_of(task).registration->values_per_cell;
  };
  // A model with a symbol is saved under it, whatever its type.
  if (keeps_history) model.symbol = nullptr;
}

starpu_task* starpu_task_for(Job job, int handles) {
  static_assert(std::is_trivially_copyable_v<Job>);
  tell_forecast(job.forecast, job.facts);  // for a policy that looks as it is submitted
  starpu_task* made =
      create_task(job.registration->codelet, std::as_bytes(std::span(&job, 1)), handles);
  made->priority = job.priority;
  made->flops = job.registration->timings.flops(job.facts.cells);
  made->prologue_callback_func = renew_forecast;
  made->prologue_callback_arg = made->cl_arg;
  return made;
}

void submit_to_starpu(starpu_task* task) {
  if (starpu_task_submit(task) != 0)
    ranks::abort(RunError(std::string("StarPU has no worker for the task ") + task->cl->name));
}

void run_job(const Job& job, std::span<const Access> accesses,
             const std::function<Buffers()>& buffers) {
  const Surroundings& graph = *job.graph;
  graph.progress.run_task(job.awaited, [&] {
    const Buffers own = buffers();
    const double start = now();
    const double flops = graph.journal.run(graph.scheme, *job.codelet, job.task, accesses, own,
                                           job.entry, starpu_worker_get_id());
    learn(job, now() - start, flops);
  });
  for (const Access& access : accesses) {
    if (access.sends) ranks::Latency::stamp(access.remote->rank, access.tag());
  }
}

}  // namespace tacet
