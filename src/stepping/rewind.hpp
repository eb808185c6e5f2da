#pragma once

#include "engines/engine.hpp"

namespace tacet {

/// Takes steps back. A copy before each would cost a pass over memory. So one is made only every
/// few steps, and those since then are taken again, which gives the same bits.
class Rewind {
 public:
  Rewind(Scheme& scheme, Engine& engine) : scheme_(scheme), engine_(engine) {}

  /// Before the steps are taken.
  void note(std::span<const Step> window) {
    constexpr int longest_interval = 16;
    if (count(since_copy_) >= interval_) {
      since_copy_.clear();
      interval_ = std::min(2 * interval_, longest_interval);
    }
    if (since_copy_.empty()) scheme_.keep_copy();
    for (const Step& step : window) since_copy_.push_back({step, scheme_.extent()});
  }

  /// Of the last window.
  void take_back(int steps) {
    engine_.drain();
    scheme_.return_to_copy();
    for (int i = 0; i + steps < count(since_copy_); ++i) {
      scheme_.set_extent(since_copy_[i].extent);
      engine_.advance({&since_copy_[i].step, 1}, std::nullopt);
    }
    since_copy_.clear();
    interval_ = 1;  // one such step often follows another
  }

  void mesh_changed() { since_copy_.clear(); }

 private:
  struct Taken {
    Step step;
    Extent extent;
  };

  Scheme& scheme_;
  Engine& engine_;
  std::vector<Taken> since_copy_;
  int interval_ = 1;
};

}  // namespace tacet
