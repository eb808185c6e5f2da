#include "devices/opencl.hpp"

#include <csignal>

#include "devices/program_cache.hpp"
#include "parallel/variables.hpp"

#ifdef TACET_HAS_OPENCL
#define CL_HPP_ENABLE_EXCEPTIONS
#define CL_HPP_TARGET_OPENCL_VERSION 120
#define CL_HPP_MINIMUM_OPENCL_VERSION 120
#include <CL/opencl.hpp>
#endif

namespace tacet::opencl {
namespace {

bool drivers_are_loaded = false;

#ifdef TACET_HAS_OPENCL

/// A driver's compiler may take over the signals that ask a run for its checkpoint.
class KeptSignals {
 public:
  KeptSignals() {
    for (auto& [signal, action] : actions_) sigaction(signal, nullptr, &action);
  }
  KeptSignals(const KeptSignals&) = delete;
  KeptSignals& operator=(const KeptSignals&) = delete;
  ~KeptSignals() {
    for (const auto& [signal, action] : actions_) sigaction(signal, &action, nullptr);
  }

 private:
  std::map<int, struct sigaction> actions_{{SIGINT, {}}, {SIGTERM, {}}, {SIGUSR1, {}}};
};

DeviceInfo info_of(const cl::Device& device) {
  return {device.getInfo<CL_DEVICE_NAME>(),
          cl::Platform(device.getInfo<CL_DEVICE_PLATFORM>()).getInfo<CL_PLATFORM_NAME>(),
          device.getInfo<CL_DRIVER_VERSION>(),
          (device.getInfo<CL_DEVICE_TYPE>() & CL_DEVICE_TYPE_CPU) != 0,
          device.getInfo<CL_DEVICE_EXTENSIONS>().find("cl_khr_fp64") != std::string::npos,
          static_cast<int>(device.getInfo<CL_DEVICE_MAX_COMPUTE_UNITS>()),
          static_cast<double>(device.getInfo<CL_DEVICE_GLOBAL_MEM_SIZE>())};
}

std::vector<DeviceInfo> find_devices() {
  // PoCL's usual device would take the workers' cores. This one runs on the thread that drives it.
  if (!variable("POCL_MAX_PTHREAD_COUNT")) setenv("POCL_DEVICES", "basic", 0);
  setenv("POCL_WORK_GROUP_SPECIALIZATION", "0", 0);  // or it compiles each kernel again, in a step
  const KeptSignals kept;
  std::vector<DeviceInfo> found;
  std::vector<cl::Platform> platforms;
  try {
    cl::Platform::get(&platforms);
  } catch (const cl::Error&) {  // as when no driver is installed
    return found;
  }
  for (const cl::Platform& platform : platforms) {
    try {
      if (platform.getInfo<CL_PLATFORM_NAME>() == "SOCL Platform") continue;  // it is StarPU itself
      std::vector<cl::Device> own;
      platform.getDevices(CL_DEVICE_TYPE_CPU | CL_DEVICE_TYPE_GPU | CL_DEVICE_TYPE_ACCELERATOR,
                          &own);
      std::ranges::transform(own, std::back_inserter(found), info_of);
    } catch (const cl::Error& error) {
      if (error.err() == CL_DEVICE_NOT_FOUND) continue;
      throw RunError(
          fmt::format("an OpenCL driver failed in {} (error {}). Mend it, or name only the others "
                      "in OCL_ICD_VENDORS.",
                      error.what(), error.err()));
    }
  }
  return found;
}

class RealQueue final : public Queue {
 public:
  RealQueue(cl_command_queue queue, const std::string& source)
      : queue_(queue, true),
        context_(queue_.getInfo<CL_QUEUE_CONTEXT>()),
        device_(queue_.getInfo<CL_QUEUE_DEVICE>()) {
    guarded([&] {
      const KeptSignals kept;
      const DeviceInfo info = info_of(device_);
      const ProgramCache cache(info.described() + info.driver, source);
      if (!load(cache.binary())) compile(source, cache);
      std::vector<cl::Kernel> kernels;
      program_.createKernels(&kernels);
      for (const cl::Kernel& kernel : kernels)
        kernels_[kernel.getInfo<CL_KERNEL_FUNCTION_NAME>()] = kernel;
    });
  }

  OwnedMemory allocate(std::size_t bytes) override {
    std::shared_ptr<cl::Buffer> buffer;
    guarded([&] {
      buffer = std::make_shared<cl::Buffer>(context_, CL_MEM_READ_WRITE,
                                            std::max<std::size_t>(bytes, 8));
    });
    return {buffer, buffer->get()};
  }

  void write(std::span<const std::byte> from, Memory to, std::size_t offset) override {
    if (from.empty()) return;
    guarded([&] {
      queue_.enqueueWriteBuffer(buffer_of(to), CL_FALSE, offset, from.size(), from.data());
    });
  }

  void read(Memory from, std::size_t offset, std::span<std::byte> to) override {
    if (to.empty()) return;
    guarded(
        [&] { queue_.enqueueReadBuffer(buffer_of(from), CL_FALSE, offset, to.size(), to.data()); });
  }

  void finish() override {
    guarded([&] { queue_.finish(); });
  }

 private:
  static constexpr const char* options = "-cl-std=CL1.2 -w";

  static cl::Buffer buffer_of(Memory memory) {
    return cl::Buffer(static_cast<cl_mem>(memory), true);
  }

  void enqueue(const char* name, int groups, int group_size,
               std::initializer_list<std::span<const std::byte>> arguments) override {
    guarded([&] {
      cl::Kernel& kernel = kernels_.at(name);
      for (int i = 0; const auto& argument : arguments)
        kernel.setArg(i++, argument.size(), argument.data());
      queue_.enqueueNDRangeKernel(kernel, cl::NullRange,
                                  static_cast<std::size_t>(groups) * group_size, group_size);
    });
  }

  bool load(const std::vector<unsigned char>& binary) {
    if (binary.empty()) return false;
    try {
      program_ = cl::Program(context_, {device_}, {binary});
      program_.build(options);
    } catch (const cl::Error&) {
      return false;
    }
    return true;
  }

  void compile(const std::string& source, const ProgramCache& cache) {
    program_ = cl::Program(context_, source);
    try {
      program_.build(options);
    } catch (const cl::BuildError& error) {
      const std::string log = error.getBuildLog().empty() ? "" : error.getBuildLog()[0].second;
      fail(fmt::format("could not compile the kernels{}: {}", cache.keep_source(),
                       log.substr(0, 600)));
    }
    cache.keep(program_.getInfo<CL_PROGRAM_BINARIES>().at(0));
  }

  template <class Body>
  void guarded(Body body) {
    try {
      body();
    } catch (const cl::Error& error) {
      const bool is_full =
          error.err() == CL_MEM_OBJECT_ALLOCATION_FAILURE || error.err() == CL_INVALID_BUFFER_SIZE;
      fail(fmt::format("{} in {} (OpenCL error {})", is_full ? "ran out of memory" : "failed",
                       error.what(), error.err()));
    }
  }

  [[noreturn]] void fail(const std::string& what) const {
    throw RunError(fmt::format("run.devices: {} {}. Mend its driver, or set run.devices = 0.",
                               info_of(device_).described(), what));
  }

  cl::CommandQueue queue_;
  cl::Context context_;
  cl::Device device_;
  cl::Program program_;
  std::map<std::string, cl::Kernel, std::less<>> kernels_;
};

#else

std::vector<DeviceInfo> find_devices() { return {}; }

#endif

}  // namespace

const std::vector<DeviceInfo>& devices() {
  static const std::vector<DeviceInfo> found = find_devices();
  drivers_are_loaded = is_built_in;
  return found;
}

bool has_loaded_drivers() { return drivers_are_loaded; }

std::unique_ptr<Queue> queue_on([[maybe_unused]] void* command_queue,
                                [[maybe_unused]] const std::string& source) {
#ifdef TACET_HAS_OPENCL
  return std::make_unique<RealQueue>(static_cast<cl_command_queue>(command_queue), source);
#else
  throw std::logic_error("this build has no OpenCL");
#endif
}

}  // namespace tacet::opencl
