// All that Tacet asks of OpenCL. A build without it has no devices.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace tacet::opencl {

#ifdef TACET_HAS_OPENCL
inline constexpr bool is_built_in = true;
#else
inline constexpr bool is_built_in = false;
#endif

struct DeviceInfo {
  std::string name;
  std::string platform;
  std::string driver;  ///< Its version.
  bool is_processor;   ///< It runs on the CPU.
  bool has_doubles;
  int units;
  double bytes;

  [[nodiscard]] std::string described() const { return name + " (" + platform + ')'; }
};

/// In the order in which StarPU numbers them. The first call loads the drivers.
const std::vector<DeviceInfo>& devices();
bool has_loaded_drivers();

/// A buffer on a device.
using Memory = void*;
using OwnedMemory = std::shared_ptr<void>;

/// One device's queue, with one program. A failure is a `RunError` that names the device.
class Queue {
 public:
  virtual ~Queue() = default;

  [[nodiscard]] virtual OwnedMemory allocate(std::size_t bytes) = 0;

  /// The arrays at home must last until `finish`.
  virtual void write(std::span<const std::byte> from, Memory to, std::size_t offset) = 0;
  virtual void read(Memory from, std::size_t offset, std::span<std::byte> to) = 0;
  virtual void finish() = 0;

  template <class... Arguments>
  void launch(const char* kernel, int groups, int group_size, const Arguments&... arguments) {
    enqueue(kernel, groups, group_size, {std::as_bytes(std::span(&arguments, 1))...});
  }

 private:
  virtual void enqueue(const char* kernel, int groups, int group_size,
                       std::initializer_list<std::span<const std::byte>> arguments) = 0;
};

/// On a `cl_command_queue`. The program is compiled, unless the user's cache has it.
std::unique_ptr<Queue> queue_on(void* command_queue, const std::string& source);

}  // namespace tacet::opencl
