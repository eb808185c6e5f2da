#pragma once

#include <algorithm>
#include <bit>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

#include "support/buffer.hpp"

namespace tacet {

/// Lends a thread the buffer that it gave back last, which is still in its cache, or else another.
class BufferPool {
 public:
  double* lend(std::size_t size) {
    const std::scoped_lock lock(mutex_);
    auto best =
        std::ranges::find(free_.rbegin(), free_.rend(), std::this_thread::get_id(), &Free::first);
    if (best == free_.rend()) best = free_.rbegin();
    Buffer buffer = free_.empty() ? Buffer() : std::move(best->second);
    if (!free_.empty()) free_.erase(best.base() - 1);
    if (size > buffer.size()) buffer = Buffer::reserved(std::bit_ceil(size));  // in few sizes
    double* data = buffer.data();
    lent_[data] = std::move(buffer);
    return data;
  }
  void take_back(void* data) {
    const std::scoped_lock lock(mutex_);
    free_.emplace_back(std::this_thread::get_id(), std::move(lent_.extract(data).mapped()));
  }
  void clear() { free_.clear(); }

 private:
  using Free = std::pair<std::thread::id, Buffer>;
  std::mutex mutex_;
  std::vector<Free> free_;
  std::map<void*, Buffer> lent_;
};

}  // namespace tacet
