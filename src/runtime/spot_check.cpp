#include "runtime/spot_check.hpp"

#include "runtime/device_workers.hpp"

namespace tacet {
namespace {

bool have_same_bits(double a, double b) {
  return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b) ||
         (std::isnan(a) && std::isnan(b));
}

}  // namespace

SpotCheck::SpotCheck(Scheme& scheme, Device& device, const Codelet& codelet, const Task& task,
                     std::span<const Access> accesses, Buffers buffers)
    : scheme_(scheme),
      device_(device),
      codelet_(codelet),
      task_(task),
      accesses_(accesses.begin(), accesses.end()),
      buffers_(buffers) {
  std::vector<void*> copies;
  for (int i = 0; i < count(accesses); ++i)
    copies.push_back(expected_.emplace_back(copy_of(i)).data());
  codelet.run(scheme.context(task.cluster), task, copies);
}

Buffer SpotCheck::copy_of(int access) const {
  const DataId& id = accesses_[access].id;
  const std::span<const std::byte> at_home = scheme_.memory(id);
  Buffer copy = Buffer::reserved(std::max({at_home.size(), scheme_.bytes_of(id), sizeof(double)}) /
                                 sizeof(double));
  auto* bytes = reinterpret_cast<std::byte*>(copy.data());
  const std::size_t shared = DeviceWorkers::stays_at_home(id.data) ? 0 : scheme_.bytes_of(id);
  device_.queue().read(buffers_[access], 0, {bytes, shared});
  device_.queue().finish();
  const std::size_t end =
      id.data == Data::patches ? scheme_.patches(id.owner).in_use().size_bytes() : at_home.size();
  if (shared < end) std::copy(at_home.data() + shared, at_home.data() + end, bytes + shared);
  return copy;
}

/// Only what later tasks read. The rest holds whatever it did before.
bool SpotCheck::agree(int access, const Buffer& found) const {
  const Context context = scheme_.context(task_.cluster);
  const Kernels::Sizes& sizes = context.kernels().sizes();
  const int cells = context.cluster.size();
  const int bounds = context.method.bounds();
  const auto same_in = [&]<class View>(Rows View::*array, int rows, int values) {
    Carver of_cpu(const_cast<double*>(expected_[access].data()));
    Carver of_device(const_cast<double*>(found.data()));
    const Rows a = View(of_cpu, context).*array;
    const Rows b = View(of_device, context).*array;
    for (int row = 0; row < rows; ++row) {
      if (!std::equal(a[row], a[row] + values, b[row], have_same_bits)) return false;
    }
    return true;
  };
  const Data data = accesses_[access].id.data;
  if (data == Data::solution) {
    return same_in(&Solution::values, cells, sizes.volume) &&
           same_in(&Solution::means, cells, context.physics().variables()) &&
           same_in(&Solution::signal_rate, cells, 1);
  }
  if (data == Data::hull) {
    return same_in(&Hull::states, context.cluster.slots, sizes.face) &&
           same_in(&Hull::allowed, cells, bounds) && same_in(&Hull::jumps, cells, bounds / 2);
  }
  const bool is_spent = !task_.predicted && &codelet_ == &codelets::correct_and_predict;
  return is_spent || same_in(&Update::values, cells, sizes.update);
}

void SpotCheck::compare() const {
  for (int i = 0; i < count(accesses_); ++i) {
    if (!accesses_[i].modifies || accesses_[i].id.data > Data::hull || agree(i, copy_of(i)))
      continue;
    throw RunError(
        fmt::format("run.devices: {} gave other bits than the CPU in the task {} of step {}. Its "
                    "driver may be at fault, or an equation of your own may lack Tacet's compiler "
                    "flags. Set run.devices = 0 to go on.",
                    device_.info().described(), codelet_.name, task_.step.number));
  }
}

}  // namespace tacet
