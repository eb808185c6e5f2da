#include <unistd.h>

#include "devices/opencl.hpp"
#include "parallel/variables.hpp"
#include "runtime/runtime.hpp"

namespace tacet {
namespace {

namespace fs = std::filesystem;

/// StarPU times the bus of each device, and version 1.4 every pair of NUMA nodes. That is worth
/// keeping. Empty if nothing is.
fs::path cache_of_this_host() {
  std::string devices;
  if (opencl::has_loaded_drivers()) {
    for (const opencl::DeviceInfo& device : opencl::devices()) devices += device.described();
  }
  const std::optional<fs::path> cache = cache_folder();
  if ((Topology::get().numa_nodes() < 2 && devices.empty()) || !cache) return {};
  return *cache /
         fmt::format(
             "starpu-{}-{}-{}{}", Runtime::version(), host_name(), Topology::get().given().count(),
             devices.empty() ? "" : fmt::format("-{:x}", std::hash<std::string>()(devices)));
}

}  // namespace

fs::path make_temporary_folder() {
  const std::array<std::string, 4> parents{variable("TMPDIR").value_or("/tmp"), "/tmp", "/dev/shm",
                                           "."};
  for (const std::string& parent : parents) {
    if (std::string name = parent + "/tacet-starpu-XXXXXX"; mkdtemp(name.data()) != nullptr)
      return name;
  }
  throw RunError("StarPU needs a folder for its calibration. Set TMPDIR to one that is writable.");
}

bool keeps_performance_models() { return is_asked_for("STARPU_CALIBRATE"); }

CalibrationFolder::CalibrationFolder() {
  if (variable("STARPU_HOME") || variable("STARPU_PERF_MODEL_DIR") || keeps_performance_models() ||
      is_asked_for("STARPU_BUS_CALIBRATE"))
    return;
  path_ = make_temporary_folder();
  setenv("STARPU_PERF_MODEL_DIR", path_.c_str(), 1);
  cache_ = cache_of_this_host();
  std::error_code error;
  fs::copy(cache_, path_ / "bus", error);
  if (error) fs::remove_all(path_ / "bus", error);
}

/// The cache appears whole or not at all, and a failure only costs the next start some time.
CalibrationFolder::~CalibrationFolder() {
  std::error_code error;
  if (!cache_.empty() && !fs::exists(cache_, error)) {
    const fs::path draft = cache_.string() + '.' + std::to_string(getpid());
    fs::create_directories(draft, error);
    fs::copy(path_ / "bus", draft, error);
    if (!error) fs::rename(draft, cache_, error);
    fs::remove_all(draft, error);
  }
  if (!path_.empty()) fs::remove_all(path_, error);
}

}  // namespace tacet
