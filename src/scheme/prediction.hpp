#pragma once

#include <mutex>
#include <vector>

#include "scheme/views.hpp"

namespace tacet {

/// What `predict` hands to `extrapolate`. Only the hull persists, so its memory is borrowed.
class Prediction {
 public:
  static constexpr Data data = Data::prediction;

  /// The last buffer back, still in the cache, goes out first. So a scheduler that honours
  /// priorities needs one for each worker.
  struct Pool {
    std::mutex mutex;
    std::vector<std::vector<Lanes>> free;
  };

  explicit Prediction(Pool& pool) : pool_(pool) {}

  void borrow(const Site& site) {
    if (const std::scoped_lock lock(pool_.mutex); !pool_.free.empty()) {
      means_ = std::move(pool_.free.back());
      pool_.free.pop_back();
    }
    batch_size_ = site.kernels().sizes().prediction;
    const std::size_t size = (site.cluster.size() + lane_count - 1) / lane_count * batch_size_;
    if (size > means_.size()) means_ = std::vector<Lanes>(size);
  }

  Lanes* of_batch(CellRange cells) {
    return means_.data() + cells.first / lane_count * batch_size_;
  }

  void give_back() {
    const std::scoped_lock lock(pool_.mutex);
    pool_.free.push_back(std::move(means_));
  }

 private:
  Pool& pool_;
  std::vector<Lanes> means_;
  std::size_t batch_size_ = 0;
};

}  // namespace tacet
