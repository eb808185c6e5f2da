#pragma once

#include <deque>
#include <map>
#include <span>
#include <string>

#include "runtime/codelet.hpp"
#include "support/trace.hpp"

namespace tacet {

/// Counts the tasks of a run, and records those of the traced steps with their dependencies.
/// Only the main thread calls it. Workers write their times into the events that it hands out.
class Journal {
 public:
  Journal(const TraceOptions& options, int workers) : options_(options), workers_(workers) {}
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  /// All ranks must agree on `full`, so that they record the same steps.
  void begin_step(std::int64_t number, bool full);
  [[nodiscard]] bool full() const { return std::ssize(tasks_) >= options_.most_tasks; }
  [[nodiscard]] bool recording() const { return recording_; }

  /// Null unless it is recording.
  TaskEvent* add_task(const Codelet& codelet, const Task& task, int cells,
                      std::span<const Access> accesses, bool awaited);
  MessageEvent* add_send(const DataId& data, const Border& border, std::size_t bytes);
  MessageEvent* add_receive(const DataId& data, const Border& border);

  /// Every rank marks each exchange of hulls, and each wait for its tasks.
  void next_exchange() { ++exchange_; }
  void next_round() { ++round_; }

  /// The clusters have new numbers, and no task is running.
  void mesh_changed() { users_.clear(); }

  /// Of all ranks, by name. All ranks call these two, and the root gets the result.
  [[nodiscard]] std::map<std::string, TaskCount> counts() const;
  [[nodiscard]] Trace trace();

 private:
  struct Users {
    int writer = -1;
    int message = -1;
    std::vector<int> readers;
  };

  [[nodiscard]] Message pack() const;

  TraceOptions options_;
  int workers_;
  bool recording_ = false;
  bool capped_ = false;
  std::int64_t steps_ = 0;
  std::int64_t exchange_ = 0;
  int round_ = 0;
  std::map<const Codelet*, TaskCount> counts_;
  std::map<DataId, Users> users_;
  std::deque<TaskEvent> tasks_;
  std::deque<MessageEvent> sends_;
  std::deque<MessageEvent> receives_;
  std::vector<Dependency> dependencies_;
  std::vector<Dependency> deliveries_;
  std::vector<WaitEvent> waits_;
};

/// Runs a task, and fills in its event if it has one.
void run_recorded(const Codelet& codelet, Workplace& place, const Task& task, TaskEvent* event,
                  int worker);

}  // namespace tacet
