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
    queue_.emplace_back(values.data(), values.size());  // a copy of the whole would stall
    size_ += values.size();
  }

  /// A portion should be about a dozen lines, as the core stalls once it has more under way. Large
  /// cells would push the predictor's own data out, and stream well without help.
  void plan(int portions) {
    constexpr std::size_t most = 80'000;
    if (size_ > most) clear();
    portion_ = size_ / portions / line + 1;
  }

  void fetch_portion() { fetch(portion_); }
  void fetch_rest() {
    fetch(size_);
    clear();
  }

 private:
  static constexpr std::size_t line = 8;

  void fetch(std::size_t lines) {
    for (; lines > 0 && (at_ < run_.size() || start_next_run()); --lines, at_ += line)
      __builtin_prefetch(&run_[at_], 0, 2);
  }

  bool start_next_run() {
    if (next_ == queue_.size()) return false;
    run_ = queue_[next_++];
    at_ = 0;
    return true;
  }

  void clear() {
    queue_.clear();
    run_ = {};
    next_ = size_ = 0;
  }

  std::vector<std::span<const double>> queue_;
  std::size_t next_ = 0;
  std::span<const double> run_;
  std::size_t at_ = 0;
  std::size_t size_ = 0;
  std::size_t portion_ = 0;
};

}  // namespace tacet
