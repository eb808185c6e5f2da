#pragma once

#include <vector>

#include "support/stopwatch.hpp"

namespace tacet {

/// A stretch of the main thread's time. What lies between them is serial work.
struct Span {
  enum Kind {
    loop,        ///< Shared by the workers.
    submission,  ///< Of one loop over clusters.
    sweeps,      ///< A traversal's turns.
    awaiting,    ///< The tasks that the next step size needs,
    draining,    ///< or all of them.
    collective,
    writing,
    review  ///< Of the mesh. Only this kind has other spans within it.
  };
  Kind kind;
  double start;
  double end;
  int items = 0;  ///< Of a loop. For `awaiting`, the tasks that may be left.
};

/// Logs the time that it lives, while a trace is recorded. Only for the main thread.
class Activity {
 public:
  static inline std::vector<Span>* log = nullptr;

  explicit Activity(Span::Kind kind, int items = 0) : log_(log) {
    if (log_ == nullptr) return;
    place_ = log_->size();
    log_->push_back({kind, now(), 0, items});
    if (kind != Span::review) log = nullptr;
  }
  Activity(const Activity&) = delete;
  Activity& operator=(const Activity&) = delete;
  ~Activity() {
    if (log_ == nullptr) return;
    (*log_)[place_].end = now();
    log = log_;
  }

 private:
  std::vector<Span>* log_;
  std::size_t place_ = 0;
};

}  // namespace tacet
