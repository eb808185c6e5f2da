#pragma once

#include <semaphore.h>

#include "parallel/team.hpp"

namespace tacet {

inline void take_turn(sem_t& turn) {
  while (sem_wait(&turn) != 0) {  // a signal came
  }
}

/// Lets the main thread and a worker share one core as if they were one thread: exactly one of
/// them runs, and the other is blocked. The main thread starts.
class Baton {
 public:
  Baton() {
    sem_init(&for_main_, 0, 0);
    sem_init(&for_worker_, 0, 0);
  }
  Baton(const Baton&) = delete;
  Baton& operator=(const Baton&) = delete;
  ~Baton() {
    sem_destroy(&for_main_);
    sem_destroy(&for_worker_);
  }

  /// The main thread stops until the worker finds that `done` holds.
  void lend_until(const team::Condition& done) {
    done_ = &done;
    sem_post(&for_worker_);
    take_turn(for_main_);
  }

  /// From now on both run.
  void give_away() {
    done_ = nullptr;
    sem_post(&for_worker_);
  }

  /// The worker calls this between its tasks. Returns whether it was stopped.
  bool return_if_due() {
    if (worker_has_had_it_) {
      if (done_ == nullptr || !(*done_)()) return false;
      sem_post(&for_main_);
    }
    take_turn(for_worker_);
    return worker_has_had_it_ = true;
  }

 private:
  // Those of C++20 yield before they block, which gives the core to any busy program.
  sem_t for_main_{};
  sem_t for_worker_{};
  const team::Condition* done_ = nullptr;
  bool worker_has_had_it_ = false;
};

}  // namespace tacet
