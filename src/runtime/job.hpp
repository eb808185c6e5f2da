// One of Tacet's tasks as one of StarPU's.
#pragma once

#include "runtime/cluster_costs.hpp"
#include "runtime/facts.hpp"
#include "runtime/journal.hpp"
#include "runtime/progress.hpp"
#include "runtime/starpu_team.hpp"

namespace tacet {

/// StarPU's view of a codelet.
struct Registration {
  Registration(const Codelet& own, int number, int values, PerformanceModels& models,
               starpu_cpu_func_t run);

  int kind;  ///< For `ClusterCosts`.
  bool changes_patches;
  int values_per_cell;
  PerformanceModel& timings;
  starpu_perfmodel model{};
  bool keeps_history;
  starpu_perfmodel history{};  ///< Only written, for StarPU's tools.
  starpu_codelet codelet{};
};

/// What all tasks of a graph report to.
struct Surroundings {
  Scheme& scheme;
  Journal& journal;
  Progress& progress;
  ClusterCosts& costs;
  StarpuTeam& team;
};

/// The argument of a StarPU task.
struct Job {
  TacetTask facts;  ///< First, as that is where policies look.
  const Surroundings* graph;
  const Codelet* codelet;
  Registration* registration;
  Task task;
  Journal::Entry entry;
  bool awaited;
  Forecast forecast;
  int priority;
  void* owner = nullptr;  ///< For whoever submits it.
};

/// StarPU frees it. The caller gives it so many handles, and a callback.
starpu_task* starpu_task_for(Job job, int handles);
void submit_to_starpu(starpu_task* task);

/// The body of its task. Only the `accesses` that send are read. It asks for no buffers if an
/// earlier task has failed.
void run_job(const Job& job, std::span<const Access> accesses,
             const std::function<Buffers()>& buffers);

}  // namespace tacet
