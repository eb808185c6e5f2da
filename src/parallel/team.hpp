// Loops that all workers of a rank share, whichever threads those are. Only the main thread starts
// one, and never from within another.
#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <functional>
#include <mutex>
#include <vector>

namespace tacet::team {

using Body = std::function<void(int item)>;
using Condition = std::function<bool()>;

/// Whether a worker that has joined a loop stays to its end, or looks for a task after each item.
enum class Priority { before_tasks, after_tasks };

/// The items 0, 1, ..., handed in order to whoever asks.
class Loop {
 public:
  Loop(int items, const Body& body) : items_(items), body_(body), failed_item_(items) {}

  /// Returns whether there was one left.
  bool run_next();
  void run_rest() {
    while (run_next()) {
    }
  }

  /// The error of the first item that failed.
  void rethrow() const;

 private:
  int items_;
  const Body& body_;
  std::atomic<int> next_ = 0;
  std::mutex mutex_;
  std::exception_ptr failure_;
  int failed_item_;
};

/// The threads that take the loops for as long as it lives. Without any, the caller does.
class Workers {
 public:
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  virtual ~Workers();

  [[nodiscard]] int size() const { return size_; }

  /// Returns once every item has run.
  virtual void share(Loop& loop, Priority priority) = 0;
  virtual void wait_until(const Condition& done);

 protected:
  explicit Workers(int size);

  /// Another team takes over, and needs the cores.
  virtual void give_way() {}

 private:
  int size_;
  Workers* earlier_;
};

int size();
void for_each(int items, const Body& body, Priority priority = Priority::before_tasks);

template <class T>
std::vector<T> concatenated(const std::vector<std::vector<T>>& parts) {
  std::vector<std::size_t> first{0};
  for (const std::vector<T>& part : parts) first.push_back(first.back() + part.size());
  std::vector<T> whole(first.back());
  for_each(static_cast<int>(parts.size()),
           [&](int i) { std::ranges::copy(parts[i], whole.data() + first[i]); });
  return whole;
}

/// The main thread's way to wait. Tasks go on meanwhile, and another thread may ask `done` for it.
void wait_until(const Condition& done);

/// Any thread's way to wait for a moment. It spins at first, and then offers its core to others.
void pause(double waiting_since);
void spin_until(const Condition& done);

/// How long the main thread has been in loops, or running tasks and waiting for them. The rest of
/// its time is work that no other thread can take.
double& seconds_shared();

}  // namespace tacet::team
