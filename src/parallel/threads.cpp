#include "parallel/threads.hpp"

#include <omp.h>

namespace tacet {

Threads::Threads(const Placement& placement) : Workers(placement.workers()), placement_(placement) {
  omp_set_dynamic(0);  // or OMP_DYNAMIC could give fewer threads than are reported
#pragma omp parallel num_threads(size()) default(none) shared(placement)
  placement.bind_to_worker(number());
}

Threads::~Threads() { placement_.bind_to_rank(); }

void Threads::share(team::Loop& loop, team::Priority /*priority*/) {
#pragma omp parallel num_threads(size()) default(none) shared(loop)
  loop.run_rest();
}

int Threads::number() { return omp_get_thread_num(); }

}  // namespace tacet
