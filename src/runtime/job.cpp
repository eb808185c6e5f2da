#include "runtime/job.hpp"

#include "runtime/starpu_environment.hpp"

namespace tacet {
namespace {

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
  registration.timings.learn(load, seconds, flops);
  if (registration.changes_patches) costs.count_troubled_cells(job.task.cluster);
  if (!registration.keeps_history) return;
  starpu_task* task = starpu_task_get_current();
  starpu_perfmodel_update_history(
      &registration.history, task,
      starpu_worker_get_perf_archtype(starpu_worker_get_id(), task->sched_ctx), 0, 0,
      1e6 * seconds);
}

void run_job(void** interfaces, void* argument) {
  // modular-prandom gives even a sequential task to a group of workers, each of which calls it.
  if (starpu_combined_worker_get_rank() > 0) return;
  const Job& job = *static_cast<Job*>(argument);
  const Surroundings& graph = *job.graph;
  graph.progress.run_task(job.awaited, [&] {
    thread_local std::vector<void*> buffers;
    buffers.resize(job.buffers);
    for (int i = 0; i < job.buffers; ++i) {
      if (starpu_combined_worker_get_size() > 1)  // StarPU 1.3 then forgets temporary data
        interfaces[i] = starpu_data_get_interface_on_node(
            STARPU_TASK_GET_HANDLE(starpu_task_get_current(), i), STARPU_MAIN_RAM);
      buffers[i] = values_of(interfaces[i]);
    }
    const bool sends = graph.scheme.mesh().cluster(job.task.cluster).touches_other_rank;
    const auto accesses =
        sends ? accesses_of(graph.scheme, *job.codelet, job.task) : std::span<const Access>();
    const double start = now();
    const double flops = graph.journal.run(graph.scheme, *job.codelet, job.task, accesses, buffers,
                                           job.entry, starpu_worker_get_id());
    learn(job, now() - start, flops);
  });
}

}  // namespace

Registration::Registration(const Codelet& own, int number, int values, PerformanceModels& models)
    : kind(number),
      changes_patches(std::ranges::any_of(
          own.claims,
          [](const Claim& claim) { return claim.data == Data::patches && claim.modifies; })),
      values_per_cell(values),
      timings(models.try_emplace({&own, values}, values).first->second),
      keeps_history(keeps_performance_models()) {
  describe_codelet(own.name, run_job, model, codelet);
  history.type = STARPU_HISTORY_BASED;
  history.symbol = own.name;
  history.size_base = model.size_base = [](starpu_task* task, unsigned) {
    return sizeof(double) * job_of(task).facts.cells * job_of(task).registration->values_per_cell;
  };
  // A model with a symbol is saved under it, whatever its type.
  if (keeps_history) model.symbol = nullptr;
}

starpu_task* starpu_task_for(Job job, std::span<const Access> accesses, Handles& handles) {
  static_assert(std::is_trivially_copyable_v<Job>);
  job.buffers = count(accesses);
  tell_forecast(job.forecast, job.facts);  // for a policy that looks as it is submitted
  starpu_task* made =
      create_task(job.registration->codelet, std::as_bytes(std::span(&job, 1)), job.buffers);
  made->flops = job.registration->timings.flops(job.facts.cells);
  made->prologue_callback_func = renew_forecast;
  made->prologue_callback_arg = made->cl_arg;
  for (int i = 0; i < job.buffers; ++i)
    set_handle(*made, i, handles[accesses[i].id], accesses[i].mode());
  return made;
}

}  // namespace tacet
