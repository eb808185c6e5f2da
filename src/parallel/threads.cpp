#include "parallel/threads.hpp"

#include <omp.h>

#include <algorithm>

namespace tacet {

Threads::Threads(const Placement& placement) : Workers(placement.workers()), placement_(placement) {
  // OpenMP's variables could give fewer threads than are reported.
  omp_set_dynamic(0);
  omp_set_max_active_levels(std::max(1, omp_get_max_active_levels()));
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
