#include "runtime/facts.hpp"

#include <cstdlib>
#include <cstring>
#include <new>

namespace tacet {
namespace {

/// Memory that StarPU frees with the task.
template <class T>
T* allocate_for_task(std::size_t number) {
  void* memory = std::malloc(number * sizeof(T));  // NOLINT(bugprone-sizeof-expression)
  if (memory == nullptr) throw std::bad_alloc();
  return static_cast<T*>(memory);
}

}  // namespace

TacetTask first_facts(const char* kind, int cluster, int cells, std::pair<int, int> of_class,
                      const Step& step, std::span<const int> neighbours) {
  TacetTask facts{};
  facts.kind = kind;
  facts.cluster = cluster;
  facts.cells = cells;
  facts.place = cluster - of_class.first;
  facts.places = of_class.second - of_class.first;
  facts.step = step.number;
  facts.part = step.part;
  facts.parts = step.parts;
  facts.neighbours = neighbours.data();
  facts.neighbour_count = static_cast<int>(neighbours.size());
  return facts;
}

void tell_forecast(const Forecast& forecast, TacetTask& facts) {
  facts.expected_seconds = forecast.seconds;
  facts.path_seconds = forecast.seconds + forecast.seconds_after;
  facts.troubled_cells = forecast.troubled_cells;
  facts.rank_waits = forecast.rank_waits ? 1 : 0;
  facts.step_waits = forecast.step_waits ? 1 : 0;
}

void describe_codelet(const char* name, starpu_cpu_func_t run, starpu_perfmodel& model,
                      starpu_codelet& codelet) {
  model.type = STARPU_PER_ARCH;
  model.symbol = name;
  model.arch_cost_function = [](starpu_task* task, starpu_perfmodel_arch* worker, unsigned) {
    const TacetTask& facts = *tacet_task(task);
    return 1e6 * (worker->devices[0].type == STARPU_CPU_WORKER ? facts.expected_seconds
                                                               : facts.device_seconds);
  };
  model.size_base = [](starpu_task* task, unsigned) -> std::size_t {
    return tacet_task(task)->cells;
  };
  starpu_codelet_init(&codelet);
  codelet.name = name;
  codelet.cpu_funcs[0] = run;
  codelet.nbuffers = STARPU_VARIABLE_NBUFFERS;
  codelet.model = &model;
}

starpu_task* create_task(starpu_codelet& codelet, std::span<const std::byte> argument,
                         int handles) {
  starpu_task* task = starpu_task_create();
  task->cl = &codelet;
  task->cl_arg_size = argument.size();
  task->cl_arg = allocate_for_task<std::byte>(argument.size());
  task->cl_arg_free = 1;
  std::memcpy(task->cl_arg, argument.data(), argument.size());
  task->nbuffers = handles;
  if (handles > STARPU_NMAXBUFS) {
    task->dyn_handles = allocate_for_task<starpu_data_handle_t>(handles);
    task->dyn_modes = allocate_for_task<starpu_data_access_mode>(handles);
  }
  return task;
}

void set_handle(starpu_task& task, int place, starpu_data_handle_t handle, Use::Mode mode) {
  constexpr std::array modes{STARPU_R, STARPU_W, STARPU_RW};
  STARPU_TASK_SET_HANDLE(&task, handle, place);
  STARPU_TASK_SET_MODE(&task, modes[mode], place);
}

}  // namespace tacet
