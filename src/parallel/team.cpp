#include "parallel/team.hpp"

#include <sched.h>

#include <utility>

#include "support/activity.hpp"

namespace tacet::team {
namespace {

Workers* current_workers = nullptr;

}  // namespace

bool Loop::run_next() {
  if (next_.load(std::memory_order_relaxed) >= items_) return false;
  const int item = next_++;
  if (item >= items_) return false;
  try {
    body_(item);
  } catch (...) {
    const std::scoped_lock lock(mutex_);
    if (item < failed_item_) failure_ = std::current_exception();
    failed_item_ = std::min(failed_item_, item);
  }
  return true;
}

void Loop::rethrow() const {
  if (failure_) std::rethrow_exception(failure_);
}

Workers::Workers(int size) : size_(size), earlier_(std::exchange(current_workers, this)) {
  if (earlier_ != nullptr) earlier_->give_way();
}
Workers::~Workers() { current_workers = earlier_; }
void Workers::wait_until(const Condition& done) { spin_until(done); }

int size() { return current_workers != nullptr ? current_workers->size() : 1; }

void for_each(int items, const Body& body, Priority priority) {
  const Stopwatch watch(seconds_shared());
  const Activity activity(Span::loop, items);
  Loop loop(items, body);
  size() > 1 && items > 1 ? current_workers->share(loop, priority) : loop.run_rest();
  loop.rethrow();
}

void wait_until(const Condition& done) {
  const Stopwatch watch(seconds_shared());
  current_workers != nullptr ? current_workers->wait_until(done) : spin_until(done);
}

/// Beside a busy program, each yield gives the core away for milliseconds.
void pause(double waiting_since) {
  constexpr double short_wait = 200e-6;
  if (now() - waiting_since > short_wait) sched_yield();
}

void spin_until(const Condition& done) {
  if (done()) return;
  for (const double start = now(); !done();) pause(start);
}

double& seconds_shared() {
  static double seconds = 0;
  return seconds;
}

}  // namespace tacet::team
