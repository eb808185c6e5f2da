#include "runtime/job.hpp"

#include "parallel/latency.hpp"
#include "runtime/starpu_environment.hpp"

namespace tacet {
namespace {

thread_local unsigned tasks_of_thread = 0;

const Job& job_of(const starpu_task* task) { return *static_cast<const Job*>(task->cl_arg); }

void keep_on_cpu(starpu_task& task, const Job& job) {
  task.where = STARPU_CPU;
  // This policy aborts unless all kinds of worker can run all tasks of a priority.
  if (std::string_view(starpu_sched_ctx_get_sched_policy(task.sched_ctx)->policy_name) !=
      "heteroprio")
    return;
  task.execute_on_a_specific_worker = 1;
  task.workerid = starpu_worker_get_by_type(
      STARPU_CPU_WORKER, job.facts.place * job.graph->team.size() / job.facts.places);
}

/// A cluster with troubled cells would come home for the limiter anyway.
void forecast_on_devices(Job& job) {
  const DeviceWorkers& devices = *job.graph->devices;
  const Registration& kind = *job.registration;
  if (job.facts.troubled_cells > 0 || !devices.may_run(*job.codelet, job.task)) {
    keep_on_cpu(*starpu_task_get_current(), job);
  } else if (kind.timings_on_devices.lessons() == 0) {
    job.facts.device_seconds = devices.first_ratio() * job.forecast.seconds;
  } else {
    job.facts.device_seconds = job.graph->costs.seconds(
        job.task.cluster, ClusterCosts::on_devices(kind.kind), kind.timings_on_devices);
  }
}

/// As the task becomes ready, and no later: policies count on the same answer each time.
void renew_forecast(void* argument) {
  Job& job = *static_cast<Job*>(argument);
  const ClusterCosts& costs = job.graph->costs;
  job.forecast.troubled_cells = costs.load(job.task.cluster).troubled_cells;
  job.forecast.seconds =
      costs.seconds(job.task.cluster, job.registration->kind, job.registration->timings);
  tell_forecast(job.forecast, job.facts);
  if (job.graph->devices != nullptr) forecast_on_devices(job);
  if (job.entry.event != nullptr) job.entry.event->forecast = job.forecast;
}

void learn(const Job& job, bool on_device, double seconds, double flops) {
  Registration& registration = *job.registration;
  PerformanceModel& timings = on_device ? registration.timings_on_devices : registration.timings;
  ClusterCosts& costs = job.graph->costs;
  const Load load{job.facts.cells, job.facts.troubled_cells};
  const int kind = on_device ? ClusterCosts::on_devices(registration.kind) : registration.kind;
  // A cluster's first task there is slow. A policy that believed it would never try again.
  if (on_device && !costs.knows(job.task.cluster, kind))
    seconds = std::min(seconds, job.facts.device_seconds);
  if (on_device && timings.lessons() == 0) timings.start_from(load, seconds);
  costs.learn(job.task.cluster, kind, load, seconds, timings);
  // All workers read this model for each task, so it is written seldom once it has settled.
  constexpr int settling = 32;
  constexpr int interval = 13;
  if (timings.lessons() < settling || ++tasks_of_thread % interval == 0)
    timings.learn(load, seconds, flops);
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
                           starpu_cpu_func_t run, bool has_devices)
    : kind(number),
      changes_patches(own.modifies(Data::patches)),
      values_per_cell(values),
      timings(models.try_emplace({&own, values}, values).first->second),
      timings_on_devices(values),
      keeps_history(keeps_performance_models()) {
  describe_codelet(own.name, run, model, codelet);
  if (has_devices && own.on_device != nullptr) codelet.opencl_funcs[0] = run;
  history.type = STARPU_HISTORY_BASED;
  history.symbol = own.name;
  history.size_base = model.size_base = [](starpu_task* task, unsigned) {
    return sizeof(double) * job_of(task).facts.cells * job_of(task).registration->values_per_cell;
  };
  // A model with a symbol is saved under it, whatever its type.
  if (keeps_history) model.symbol = nullptr;
}

starpu_codelet& Registration::keeping_home(std::span<const Access> accesses) {
  std::vector<int> nodes;
  for (const Access& access : accesses)
    nodes.push_back(DeviceWorkers::stays_at_home(access.id.data) ? STARPU_SPECIFIC_NODE_CPU
                                                                 : STARPU_SPECIFIC_NODE_LOCAL);
  const std::scoped_lock lock(mutex_);
  const auto [entry, is_new] = by_nodes_.try_emplace(std::move(nodes), codelet);
  if (is_new) {
    entry->second.specific_nodes = 1;
    entry->second.dyn_nodes = const_cast<int*>(entry->first.data());
  }
  return entry->second;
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
    const int device = graph.devices != nullptr ? this_device() : -1;
    const auto compare =
        device >= 0 ? graph.devices->spot_check(device, *job.codelet, job.task, accesses, own)
                    : nullptr;
    const auto compute = [&](const Context& context) {
      if (device < 0) return job.codelet->run(context, job.task, own);
      const DeviceTask::Work work =
          graph.devices->run(device, *job.codelet, job.task, accesses, own);
      graph.journal.count_device_task(work.bytes_read);
      return work.flops;
    };
    const double start = now();
    const double flops = graph.journal.run(graph.scheme, job.task, std::cref(compute), accesses,
                                           own, job.entry, this_worker());
    learn(job, device >= 0, now() - start, flops);
    if (compare) compare();
  });
  for (const Access& access : accesses) {
    if (access.sends) ranks::Latency::stamp(access.remote->rank, access.tag());
  }
}

}  // namespace tacet
