#include "parallel/team.hpp"

#include <omp.h>

#include <exception>
#include <mutex>

namespace tacet {

BoundThreads::BoundThreads(const Placement& placement) : placement_(placement) {
#pragma omp parallel num_threads(placement.workers()) default(none) shared(placement)
  placement.bind_to_worker(omp_get_thread_num());
}

BoundThreads::~BoundThreads() { placement_.bind_to_rank(); }

void parallel_for(int threads, int items, const std::function<void(int)>& body) {
  std::mutex mutex;
  std::exception_ptr failure;
  int failed_item = items;
#pragma omp parallel for schedule(monotonic                                     \
                                  : dynamic) num_threads(threads) default(none) \
    shared(items, body, mutex, failure, failed_item)
  for (int item = 0; item < items; ++item) {
    try {
      body(item);
    } catch (...) {
      const std::scoped_lock lock(mutex);
      if (item < failed_item) failure = std::current_exception();
      failed_item = std::min(failed_item, item);
    }
  }
  if (failure) std::rethrow_exception(failure);
}

int thread_number() { return omp_get_thread_num(); }

}  // namespace tacet
