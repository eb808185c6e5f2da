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
};

/* Valid until the task has run. Under Tacet, every task that reaches a policy has one. */
static inline const struct TacetTask* tacet_task(const struct starpu_task* task) {
  return (const struct TacetTask*)task->cl_arg;
}

#endif
