// One of Tacet's tasks as one of StarPU's.
#pragma once

#include "runtime/cluster_costs.hpp"
#include "runtime/facts.hpp"
#include "runtime/handles.hpp"
#include "runtime/journal.hpp"
#include "runtime/progress.hpp"

namespace tacet {

/// StarPU's view of a codelet.
struct Registration {
  Registration(const Codelet& own, int number, int values, PerformanceModels& models);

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
  const Scheme& scheme;
  Journal& journal;
  Progress& progress;
  ClusterCosts& costs;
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
  int buffers = 0;
};

/// Ready to be submitted. StarPU frees it.
starpu_task* starpu_task_for(Job job, std::span<const Access> accesses, Handles& handles);

}  // namespace tacet
