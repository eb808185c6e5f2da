#pragma once

#include <functional>

#include "parallel/placement.hpp"

namespace tacet {

/// Binds the OpenMP threads to the workers' cores for as long as it lives.
class BoundThreads {
 public:
  explicit BoundThreads(const Placement& placement);
  BoundThreads(const BoundThreads&) = delete;
  BoundThreads& operator=(const BoundThreads&) = delete;
  ~BoundThreads();

 private:
  const Placement& placement_;
};

/// Hands the items 0, 1, ... to whichever OpenMP thread is free, and rethrows the error of the
/// first item that failed.
void parallel_for(int threads, int items, const std::function<void(int item)>& body);

/// The number of the calling thread within `parallel_for`.
int thread_number();

}  // namespace tacet
