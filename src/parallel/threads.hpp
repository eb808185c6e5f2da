#pragma once

#include <omp.h>

#include "parallel/placement.hpp"
#include "parallel/team.hpp"

namespace tacet {

/// OpenMP's threads as the team, bound to the workers' cores.
class Threads final : public team::Workers {
 public:
  explicit Threads(const Placement& placement)
      : Workers(placement.workers()), placement_(placement) {
    // OpenMP's variables could give fewer threads than are reported.
    omp_set_dynamic(0);
    omp_set_max_active_levels(std::max(1, omp_get_max_active_levels()));
#pragma omp parallel num_threads(size()) default(none) shared(placement)
    placement.bind_to_worker(number());
  }

  ~Threads() override { placement_.bind_to_rank(); }

  void share(team::Loop& loop, team::Priority /*priority*/) override {
#pragma omp parallel num_threads(size()) default(none) shared(loop)
    loop.run_rest();
  }

  /// Of the calling thread.
  static int number() { return omp_get_thread_num(); }

 private:
  const Placement& placement_;
};

}  // namespace tacet
