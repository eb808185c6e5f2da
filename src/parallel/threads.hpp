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
    start();
  }

  ~Threads() override { placement_.bind_to_rank(); }

  void share(team::Loop& loop, team::Priority /*priority*/) override {
    if (!are_started_) start();
#pragma omp parallel num_threads(size()) default(none) shared(loop)
    loop.run_rest();
  }

  /// Of the calling thread.
  static int number() { return omp_get_thread_num(); }

 private:
  void start() {
#pragma omp parallel num_threads(size()) default(none)
    placement_.bind_to_worker(number());
    are_started_ = true;
  }

  /// Idle threads of OpenMP would spin for some ten milliseconds.
  void give_way() override {
    omp_pause_resource_all(omp_pause_soft);
    are_started_ = false;
  }

  const Placement& placement_;
  bool are_started_ = false;
};

}  // namespace tacet
