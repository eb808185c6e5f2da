#include "parallel/memory.hpp"

#include <cstdlib>
#include <latch>
#include <thread>
#include <vector>

namespace tacet {
namespace {

/// `malloc_trim` leaves the free end of each other thread's heap. Only a large free there gives it
/// back.
void trim_own_heap() {
  void* volatile block = std::malloc(100'000);
  std::free(block);
}

}  // namespace

void reset_peak_resident_bytes(int workers) {
  malloc_trim(0);
  mallopt(M_TRIM_THRESHOLD, 0);
#pragma omp parallel num_threads(workers) default(none)
  trim_own_heap();
  {  // New threads inherit the heaps of StarPU's, one each while all of them live.
    std::latch all_done(workers + 1);
    std::vector<std::jthread> heirs(workers + 1);
    for (std::jthread& heir : heirs) {
      heir = std::jthread([&] {
        trim_own_heap();
        all_done.arrive_and_wait();
      });
    }
  }
  retain_freed_memory();
  std::ofstream("/proc/self/clear_refs") << 5;
}

}  // namespace tacet
