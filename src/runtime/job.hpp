// One of Tacet's tasks as one of StarPU's.
#pragma once

#include "runtime/cluster_costs.hpp"
#include "runtime/device_workers.hpp"
#include "runtime/facts.hpp"
#include "runtime/journal.hpp"
#include "runtime/progress.hpp"
#include "runtime/starpu_team.hpp"
#include "runtime/start.hpp"

namespace tacet {

/// StarPU's view of a codelet.
struct Registration {
  Registration(const Codelet& own, int number, int values, PerformanceModels& models,
               starpu_cpu_func_t run, bool has_devices);

  /// A copy of the codelet that has StarPU leave some of a task's data at home.
  starpu_codelet& keeping_home(std::span<const Access> accesses);

  int kind;  ///< For `ClusterCosts`.
  bool changes_patches;
  int values_per_cell;
  PerformanceModel& timings;
  PerformanceModel timings_on_devices;
  starpu_perfmodel model{};
  bool keeps_history;
  starpu_perfmodel history{};  ///< Only written, for StarPU's tools.
  starpu_codelet codelet{};

 private:
  std::mutex mutex_;
  std::map<std::vector<int>, starpu_codelet> by_nodes_;
};

/// What all tasks of a graph report to.
struct Surroundings {
  Scheme& scheme;
  Journal& journal;
  Progress& progress;
  ClusterCosts& costs;
  StarpuTeam& team;
  DeviceWorkers* devices;  ///< Null without any.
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

/// The body of its task. Without devices, only the `accesses` that send are read. It asks for no
/// buffers if an earlier task has failed.
void run_job(const Job& job, std::span<const Access> accesses,
             const std::function<Buffers()>& buffers);

}  // namespace tacet
