#pragma once

#include <bit>
#include <mutex>
#include <thread>
#include <vector>

#include "parallel/team.hpp"
#include "state/views.hpp"

namespace tacet {

/// What `predict` hands to `extrapolate`. Only the hull persists, so its memory is borrowed.
class Prediction {
 public:
  static constexpr Data data = Data::prediction;

  /// A thread gets the last buffer that it gave back, which is still in its cache. So a scheduler
  /// that honours priorities needs one for each worker.
  struct Pool {
    std::mutex mutex;
    std::vector<std::pair<std::thread::id, std::vector<Lanes>>> free;
  };

  explicit Prediction(Pool& pool) : pool_(pool) {}

  void borrow(const Context& context) {
    if (const std::scoped_lock lock(pool_.mutex); !pool_.free.empty()) {
      auto best = pool_.free.end() - 1;
      while (best != pool_.free.begin() && best->first != std::this_thread::get_id()) --best;
      if (best->first == std::this_thread::get_id() || count(pool_.free) >= team::size()) {
        means_ = std::move(best->second);
        pool_.free.erase(best);
      }
    }
    batch_size_ = context.kernels().sizes().prediction;
    const std::size_t size = (context.cluster.size() + lane_count - 1) / lane_count * batch_size_;
    if (size > means_.capacity()) {
      means_ = std::vector<Lanes>();
      means_.reserve(std::bit_ceil(size));  // or each slightly larger cluster would leave a hole
    }
    if (size > means_.size()) means_.resize(size);
  }

  Lanes* of_batch(CellRange cells) {
    return means_.data() + cells.first / lane_count * batch_size_;
  }

  void give_back() {
    const std::scoped_lock lock(pool_.mutex);
    pool_.free.emplace_back(std::this_thread::get_id(), std::move(means_));
  }

 private:
  Pool& pool_;
  std::vector<Lanes> means_;
  std::size_t batch_size_ = 0;
};

}  // namespace tacet
