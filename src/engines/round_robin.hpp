#pragma once

#include <atomic>
#include <vector>

#include "tacet/detail/geometry.hpp"

namespace tacet {

/// Deals the places of a sweep to the threads in turn, so that each finds its clusters in its own
/// cache at the next sweep. A thread that has done its share takes from the others.
class RoundRobin {
 public:
  RoundRobin(int places, int threads) : places_(places), taken_(threads) {}

  /// Call it once for each place.
  int take(int thread) {
    for (int home = thread;; home = (home + 1) % count(taken_)) {
      const int place = home + count(taken_) * taken_[home]++;
      if (place < places_) return place;
    }
  }

 private:
  int places_;
  std::vector<std::atomic<int>> taken_;
};

}  // namespace tacet
