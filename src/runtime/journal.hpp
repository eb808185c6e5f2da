#pragma once

#include <deque>

#include "runtime/access.hpp"
#include "runtime/disturbance.hpp"
#include "runtime/precedence.hpp"
#include "support/trace.hpp"

namespace tacet {

/// Counts the tasks of a run, and records those of the traced steps with their dependencies.
/// Any thread may add to it.
class Journal {
 public:
  Journal(const TraceOptions& options, int workers, int devices, const Stall& stall)
      : options_(options), workers_(workers), devices_(devices), staller_(stall) {}
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal() { stop(); }

  static void stop() { Activity::log = nullptr; }

  /// All ranks must agree on `full`, so that they record the same steps. A step within a window
  /// `has_run` already.
  void begin_step(std::int64_t number, bool full, bool has_run);
  /// The next step before which the recording starts or ends.
  [[nodiscard]] std::int64_t next_change(std::int64_t step) const;
  [[nodiscard]] bool full() const { return std::ssize(tasks_) >= options_.most_tasks; }
  [[nodiscard]] bool recording() const { return recording_; }

  /// Only for the main thread.
  void count_tasks(const Codelet& codelet, const TaskCount& more) { counts_[&codelet] += more; }

  /// The event is null unless it is recording. The task's sends are added with it.
  struct Entry {
    TaskEvent* event = nullptr;
    int first_send = 0;
  };
  Entry add_task(const Scheme& scheme, const Codelet& codelet, const Task& task,
                 std::span<const Access> accesses, bool awaited);
  MessageEvent* add_receive(const Access& receive);

  /// Has a task computed on these buffers, and fills in its entry. Only the `accesses` that send
  /// are read. Both functions return its operations.
  double run(const Scheme& scheme, const Task& task,
             const std::function<double(const Context&)>& compute, std::span<const Access> accesses,
             Buffers buffers, Entry entry, int worker);

  /// With what it has read from its device by itself.
  void count_device_task(std::size_t bytes_read);
  void add_transfer(const TransferEvent& transfer);

  /// Every rank marks each wait for its tasks, which also books the bytes that they have sent.
  void next_round();

  /// The clusters have new numbers, and no task is running.
  void mesh_changed(const Mesh& mesh);

  /// Of all ranks, by name. All ranks call these three.
  [[nodiscard]] std::map<std::string, TaskCount> counts() const;
  [[nodiscard]] DeviceCounts device_counts() const;
  [[nodiscard]] Trace trace();

 private:
  TraceOptions options_;
  int workers_;
  int devices_;
  Staller staller_;
  std::atomic<bool> recording_ = false;
  bool capped_ = false;
  int meshes_ = 0;
  int round_ = 0;
  int handles_ = 0;
  std::mutex mutex_;
  std::size_t bytes_sent_ = 0;
  std::map<const Codelet*, TaskCount> counts_;
  DeviceCounts device_counts_;
  std::vector<TransferEvent> transfers_;
  DataNumbers numbers_;
  Precedence precedence_;  ///< Of tasks by their number, and of receives by its complement.
  std::map<DataId, int> handle_of_;
  std::deque<TaskEvent> tasks_;
  std::deque<MessageEvent> sends_;
  std::deque<MessageEvent> receives_;
  std::vector<Dependency> dependencies_;
  std::vector<Dependency> deliveries_;
  std::vector<Span> spans_;
  std::vector<StepMark> steps_;  ///< One within a window has no time yet.
  std::deque<Use> uses_;
  decltype(Trace::neighbours) neighbours_;
};

}  // namespace tacet
