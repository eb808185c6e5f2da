#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace tacet {

/// Asks for values to be brought to the second cache level.
inline void prefetch(std::span<const double> values) {
  for (std::size_t i = 0; i < values.size(); i += 8) __builtin_prefetch(&values[i], 0, 2);
}

/// Fetches the data of the next batch bit by bit while the predictor computes. The other tasks do
/// so little with each value that they would otherwise wait for memory most of their time.
class Prefetcher {
 public:
  void add(std::span<const double> values) {
    if (values.empty()) return;
    queue_.push_back(values);
    size_ += values.size();
  }

  /// Large cells would push the predictor's own data out, and stream well without help.
  void plan(int portions) {
    constexpr std::size_t most = 50'000;
    if (size_ > most) clear();
    portion_ = (size_ / portions / 8 + 1) * 8;
  }

  void fetch_portion() { fetch(portion_); }
  void fetch_rest() {
    fetch(size_);
    clear();
  }

 private:
  void fetch(std::size_t values) {
    while (values > 0 && next_ < queue_.size()) {
      std::span<const double>& run = queue_[next_];
      const std::size_t taken = std::min(values, run.size());
      prefetch(run.first(taken));
      values -= taken;
      run = run.subspan(taken);
      if (run.empty()) ++next_;
    }
  }

  void clear() {
    queue_.clear();
    next_ = size_ = 0;
  }

  std::vector<std::span<const double>> queue_;
  std::size_t next_ = 0;
  std::size_t size_ = 0;
  std::size_t portion_ = 0;
};

}  // namespace tacet
