// What a policy sees of a task, in a run and in a replay alike.
#pragma once

#include <tacet/task.h>

#include <span>

#include "state/step.hpp"
#include "support/trace.hpp"

namespace tacet {

/// Those that are known as it is submitted. `of_class` are its class's first cluster, and one past
/// the last. The name and the neighbours must outlive the task.
TacetTask first_facts(const char* kind, int cluster, int cells, std::pair<int, int> of_class,
                      const Step& step, std::span<const int> neighbours);
void tell_forecast(const Forecast& forecast, TacetTask& facts);

/// It takes any data, and StarPU's models of it answer with the `TacetTask` that starts a task's
/// argument.
void describe_codelet(const char* name, starpu_cpu_func_t run, starpu_perfmodel& model,
                      starpu_codelet& codelet);

/// StarPU frees it, with a copy of the `argument`. `set_handle` must then fill each of its places.
starpu_task* create_task(starpu_codelet& codelet, std::span<const std::byte> argument, int handles);
void set_handle(starpu_task& task, int place, starpu_data_handle_t handle, Use::Mode mode);

}  // namespace tacet
