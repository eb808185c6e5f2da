#pragma once

#include "devices/choice.hpp"
#include "devices/plan.hpp"

namespace tacet {

/// One device, with the kernels of a run and all that its tasks need beside their data. One thread
/// at a time may use it.
class Device {
 public:
  /// A cluster's plan, and its copy on the device.
  struct Plan : ClusterPlan {
    opencl::OwnedMemory memory;
  };

  /// Buffers that last no longer than a task.
  enum Temporary { list, notes, first_halves, second_halves };

  Device(int number, void* command_queue, const DeviceChoice& choice);

  [[nodiscard]] const opencl::DeviceInfo& info() const { return info_; }
  [[nodiscard]] KernelShape shape() const { return shape_; }
  opencl::Queue& queue() { return *queue_; }

  const Plan& plan_of(const Context& context);
  void forget_plans() { plans_.clear(); }
  opencl::Memory temporary(Temporary which, std::size_t bytes);

  /// Shares so many items among the work groups.
  template <class... Arguments>
  void launch(const char* kernel, int items, const Arguments&... arguments) {
    if (items > 0) queue_->launch(kernel, std::min(items, groups_), group_size_, arguments...);
  }
  [[nodiscard]] int work_items() const { return groups_ * group_size_; }

  [[nodiscard]] opencl::Memory of_levels() const { return of_levels_.get(); }
  [[nodiscard]] opencl::Memory rooms() const { return rooms_.get(); }
  [[nodiscard]] opencl::Memory flops() const { return flops_.get(); }

  /// Waits for all that was launched, and returns the operations that the predictors have counted.
  double finish();

 private:
  template <class T>
  opencl::OwnedMemory copy_of(const std::vector<T>& values);

  const opencl::DeviceInfo& info_;
  KernelShape shape_;
  int group_size_;
  std::unique_ptr<opencl::Queue> queue_;
  int groups_ = 1;
  opencl::OwnedMemory of_levels_;
  opencl::OwnedMemory rooms_;
  opencl::OwnedMemory flops_;
  std::vector<double> flops_of_groups_;
  std::map<Key, Plan> plans_;
  std::array<std::pair<opencl::OwnedMemory, std::size_t>, 4> temporaries_;
};

}  // namespace tacet
