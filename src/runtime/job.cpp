#include "runtime/job.hpp"

#include <cstdlib>
#include <new>

#include "runtime/starpu_environment.hpp"

namespace tacet {
namespace {

const Job& job_of(const starpu_task* task) { return *static_cast<const Job*>(task->cl_arg); }

void learn(const Job& job, double seconds, double flops) {
  Registration& registration = *job.registration;
  registration.timings.learn(job.facts.cells, seconds, flops);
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
    const starpu_data_access_mode mode = accesses[i].overwrites ? STARPU_W
                                         : accesses[i].modifies ? STARPU_RW
                                                                : STARPU_R;
    STARPU_TASK_SET_MODE(&task, mode, i);
  }
}

}  // namespace

Registration::Registration(const Codelet& own, int values, PerformanceModels& models)
    : values_per_cell(values),
      timings(models.try_emplace({&own, values}, values).first->second),
      keeps_history(keeps_performance_models()) {
  model.type = STARPU_PER_ARCH;
  model.arch_cost_function = [](starpu_task* task, starpu_perfmodel_arch*, unsigned) {
    return job_of(task).expected_microseconds;
  };
  history.type = STARPU_HISTORY_BASED;
  history.symbol = own.name;
  history.size_base = model.size_base = [](starpu_task* task, unsigned) {
    return sizeof(double) * job_of(task).facts.cells * job_of(task).registration->values_per_cell;
  };
  // A model with a symbol is saved under it, whatever its type.
  if (!keeps_history) model.symbol = own.name;
  starpu_codelet_init(&codelet);
  codelet.name = own.name;
  codelet.cpu_funcs[0] = run_job;
  codelet.nbuffers = STARPU_VARIABLE_NBUFFERS;
  codelet.model = &model;
}

starpu_task* starpu_task_for(Job job, std::span<const Access> accesses, Handles& handles) {
  const PerformanceModel& timings = job.registration->timings;
  job.buffers = count(accesses);
  job.expected_microseconds = timings.expected_microseconds(job.facts.cells);
  starpu_task* made = starpu_task_create();
  made->cl = &job.registration->codelet;
  made->cl_arg = new (allocate_for_task<Job>(1)) Job(job);
  made->cl_arg_size = sizeof(Job);
  made->cl_arg_free = 1;
  made->flops = timings.expected_flops(job.facts.cells);
  attach(*made, accesses, handles);
  return made;
}

}  // namespace tacet
