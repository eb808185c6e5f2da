#include "devices/device.hpp"

#include <numeric>

namespace tacet {

template <class T>
opencl::OwnedMemory Device::copy_of(const std::vector<T>& values) {
  opencl::OwnedMemory memory = queue_->allocate(sizeof(T) * values.size());
  queue_->write(std::as_bytes(std::span(values)), memory.get(), 0);
  queue_->finish();
  return memory;
}

Device::Device(int number, void* command_queue, const DeviceChoice& choice)
    : info_(opencl::devices().at(number)),
      shape_(choice.shape_for(info_)),
      group_size_(Generator::group_of(shape_)),
      queue_(opencl::queue_on(command_queue, choice.generator().source(shape_))),
      of_levels_(copy_of(choice.generator().of_levels())) {
  std::vector<std::int64_t> bytes_of_room(1);
  const opencl::OwnedMemory answer = copy_of(bytes_of_room);
  launch("measure_room", 1, answer.get());
  queue_->read(answer.get(), 0, std::as_writable_bytes(std::span(bytes_of_room)));
  queue_->finish();

  // A GPU hides the latency of its memory behind several groups for each unit.
  constexpr double share_of_memory = 0.125;
  const double fitting = share_of_memory * info_.bytes / static_cast<double>(bytes_of_room[0]);
  groups_ =
      static_cast<int>(std::clamp(fitting, 1.0, info_.units * (info_.is_processor ? 1.0 : 8.0)));
  rooms_ = queue_->allocate(groups_ * bytes_of_room[0]);
  flops_of_groups_.resize(groups_);
  flops_ = copy_of(flops_of_groups_);
}

const Device::Plan& Device::plan_of(const Context& context) {
  const auto known = plans_.find(context.cluster.key);
  if (known != plans_.end()) return known->second;
  Plan plan{ClusterPlan(context), {}};
  plan.memory = copy_of(plan.numbers);
  plan.numbers = {};
  return plans_.emplace(context.cluster.key, std::move(plan)).first->second;
}

opencl::Memory Device::temporary(Temporary which, std::size_t bytes) {
  auto& [memory, size] = temporaries_[which];
  if (bytes > size) memory = queue_->allocate(size = 2 * bytes);
  return memory.get();
}

double Device::finish() {
  const double before = std::reduce(flops_of_groups_.begin(), flops_of_groups_.end());
  queue_->read(flops(), 0, std::as_writable_bytes(std::span(flops_of_groups_)));
  queue_->finish();
  return std::reduce(flops_of_groups_.begin(), flops_of_groups_.end()) - before;
}

}  // namespace tacet
