#pragma once

#include "devices/device_task.hpp"
#include "runtime/access.hpp"

namespace tacet {

/// The devices of a rank, as StarPU has started them.
class DeviceWorkers {
 public:
  /// All ranks call this. Each task takes `slowdown` times as long as it would.
  DeviceWorkers(const DeviceChoice& choice, Scheme& scheme, double slowdown);

  /// The limiter's data have no use on a device.
  static bool stays_at_home(Data data) { return data == Data::patches || data == Data::verdicts; }

  /// No task may be running.
  void follow_mesh();

  /// Once the task is ready.
  [[nodiscard]] bool may_run(const Codelet& codelet, const Task& task) const;

  /// A device's time for a task over a worker's, from a trial at the start.
  [[nodiscard]] double first_ratio() const { return first_ratio_; }

  /// On the thread of the device, which are numbered from 0.
  DeviceTask::Work run(int device, const Codelet& codelet, const Task& task,
                       std::span<const Access> accesses, Buffers buffers);

  /// Now and then the CPU does a task too. The result must then be called after `run`, and throws
  /// unless both have given the same bits.
  [[nodiscard]] std::function<void()> spot_check(int device, const Codelet& codelet,
                                                 const Task& task, std::span<const Access> accesses,
                                                 Buffers buffers);

 private:
  struct Worker {
    std::unique_ptr<Device> device;
    std::map<const Codelet*, std::int64_t> tasks{};
  };

  double time_trial();

  const DeviceChoice& choice_;
  Scheme& scheme_;
  double slowdown_;
  std::vector<Worker> workers_;
  std::vector<char> is_free_;  ///< Of each cluster: it has no obstacle.
  double first_ratio_ = 1;
};

}  // namespace tacet
