/* What a StarPU scheduling policy can learn of Tacet's tasks. For C and C++. It needs no linking.
 * docs/schedulers.md shows its use. */
#ifndef TACET_TASK_H
#define TACET_TASK_H

#include <starpu.h>
#include <stdint.h>

/* Later releases only add members at the end. */
struct TacetTask {
  const char* kind; /* as in traces: "predict", "solveRiemann", ... */
  int cluster;      /* on this rank, until the mesh changes */
  int cells;
  int place;    /* of the cluster along the curve, from 0, among */
  int places;   /* this rank's clusters of its class. Without local steps, those are all. */
  int64_t step; /* from 0. With local steps it is the round, and the task is of */
  int part;     /* this one, from 0, of */
  int parts;    /* the steps that its class takes in a round. */

  double expected_seconds;
  double path_seconds;   /* of the longest chain that it starts, among its window's tasks */
  const int* neighbours; /* the clusters of this rank that share a face with its own */
  int neighbour_count;
  int troubled_cells;
  int rank_waits; /* whether another rank, */
  int step_waits; /* or the next step size, waits for it or for a task that needs it */

  double device_seconds; /* expected there, once it is ready. 0 if no device may run it */
};

/* Valid until the task has run. Under Tacet, every task that reaches a policy has one. */
static inline const struct TacetTask* tacet_task(const struct starpu_task* task) {
  return (const struct TacetTask*)task->cl_arg;
}

/* A number that the key policy.NAME sets. Tacet stores it in `value` before the policy starts. */
struct TacetParameter {
  const char* name; /* in lower case */
  const char* meaning;
  double usual;
  double least;
  double most;
  double* value;
};

#ifdef __cplusplus
extern "C" {
#endif

/* A library may define this. It returns null, or a list that ends with a null name. */
const struct TacetParameter* tacet_parameters(const char* policy);

/* By this, Tacet refuses a library that was compiled for another StarPU. */
/* NOLINTNEXTLINE(modernize-avoid-c-arrays,misc-definitions-in-headers) */
__attribute__((weak, visibility("default"))) int tacet_compiled_for[3] = {
    STARPU_MAJOR_VERSION, STARPU_MINOR_VERSION, STARPU_NMAXWORKERS};

#ifdef __cplusplus
}
#endif

#endif
