#pragma once

#include "devices/device.hpp"
#include "runtime/access.hpp"

namespace tacet {

/// Runs a task on the CPU, on copies of its data, before a device runs it. A driver or a compiler
/// flag that changes the arithmetic would else go unseen.
class SpotCheck {
 public:
  SpotCheck(Scheme& scheme, Device& device, const Codelet& codelet, const Task& task,
            std::span<const Access> accesses, Buffers buffers);

  /// Throws a `RunError` unless the device has given the same bits.
  void compare() const;

 private:
  [[nodiscard]] Buffer copy_of(int access) const;
  [[nodiscard]] bool agree(int access, const Buffer& found) const;

  Scheme& scheme_;
  Device& device_;
  const Codelet& codelet_;
  const Task& task_;
  std::vector<Access> accesses_;
  Buffers buffers_;
  std::vector<Buffer> expected_;
};

}  // namespace tacet
