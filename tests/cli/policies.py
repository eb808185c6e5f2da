"""Policies that tell what they see, or misbehave."""
import collections
import re

from conftest import Tacet, shared_library

# Its list has no null at the end, as in StarPU's own example.
SPY = """
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <tacet/task.h>
#include <unistd.h>
static double mood;
static const struct TacetParameter parameters[] = {{"mood", "how it feels", 3, 0, 9, &mood}, {0}};
const struct TacetParameter* tacet_parameters(const char* policy) {
  return strcmp(policy, "spy") ? 0 : parameters;
}
static struct starpu_task_list list;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static void start(unsigned context) {
  starpu_task_list_init(&list);
  starpu_sched_ctx_set_max_priority(context, 1000);
}
static void stop(unsigned context) {}
static int push(struct starpu_task* task) {
  const struct TacetTask* t = tacet_task(task);
  long neighbours = 0;
  for (int i = 0; i < t->neighbour_count; ++i) neighbours += 1 + t->neighbours[i];
  printf("pushed %s %d %d %d %d %d %d %d %d %.0f %.0f %.0f %ld %d %d %d %.0f\\n", t->kind,
         task->priority, t->cluster, t->cells, t->place, t->places, (int)t->step, t->part, t->parts,
         1e9 * t->expected_seconds, 1e3 * starpu_task_expected_length(
             task, starpu_worker_get_perf_archtype(0, 0), 0), 1e9 * t->path_seconds, neighbours,
         t->troubled_cells, t->rank_waits, t->step_waits, mood);
  starpu_push_task_end(task);
  pthread_mutex_lock(&mutex);
  starpu_task_list_push_back(&list, task);
  pthread_mutex_unlock(&mutex);
  return 0;
}
static struct starpu_task* pop(unsigned context) {
  pthread_mutex_lock(&mutex);
  struct starpu_task* task = starpu_task_list_empty(&list) ? 0 : starpu_task_list_pop_front(&list);
  pthread_mutex_unlock(&mutex);
  return task;
}
static struct starpu_task* keep(unsigned context) { return 0; }
static struct starpu_task* favour(unsigned context) {
  return starpu_worker_get_id() == 0 ? pop(context) : 0;
}
static struct starpu_task* dawdle(unsigned context) {  /* for the next whole 0.1 s */
  static double next = 1e5;
  if (starpu_timing_now() < next) return 0;
  next += 1e5;
  return pop(context);
}
static void name(struct starpu_task* task) {
  const struct TacetTask* t = tacet_task(task);
  printf(" %s,%d,%d,%d", t->kind, t->cluster, (int)t->step, t->part);
}
static struct starpu_task* gossip(unsigned context) {
  struct starpu_task *task = pop(context), *later[999];
  if (!task) return 0;
  printf("before");
  name(task);
  for (int i = starpu_task_get_task_scheduled_succs(task, 999, later); i-- > 0;) name(later[i]);
  printf("\\n");
  return task;
}
static struct starpu_task* crash(unsigned context) { _exit(3); }
#define POLICY(name, take) {.init_sched = start, .deinit_sched = stop, .push_task = push, \\
  .pop_task = take, .policy_name = name, .worker_type = STARPU_WORKER_LIST}
static struct starpu_sched_policy spy = POLICY("spy", pop), miser = POLICY("miser", keep),
  twin = POLICY("ws", pop), biased = POLICY("biased", favour), patient = POLICY("patient", dawdle),
  broken = POLICY("broken", crash), teller = POLICY("teller", gossip);
struct starpu_sched_policy *listed[] = {&spy}, *after[] = {(void*)8}, *more[] = {(void*)8};
struct starpu_sched_policy** starpu_get_sched_lib_policies(void) { return listed; }
struct starpu_sched_policy* starpu_get_sched_lib_policy(const char* name) {
  struct starpu_sched_policy* all[] = {&spy, &miser, &twin, &biased, &patient, &broken, &teller};
  for (int i = 0; i < 7; ++i) if (!strcmp(name, all[i]->policy_name)) return all[i];
  return 0;
}
"""
Pushed = collections.namedtuple(
    "Pushed", "kind priority cluster cells place places step part parts expected of_starpu path "
    "neighbours troubled rank_waits step_waits mood")


def policy_library(path, source):
    release = re.search(r"StarPU (\d+\.\d+)", Tacet(path.parent)("--version").stdout).group(1)
    return shared_library(path, source, f"starpu-{release}")


def pushed(done):
    return [Pushed(words[1], *map(int, words[2:]))
            for words in map(str.split, done.stdout.splitlines()) if words[:1] == ["pushed"]]
