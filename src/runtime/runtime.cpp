#include "runtime/runtime.hpp"

#include <fmt/format.h>
#include <starpu.h>
#include <starpu_mpi.h>

#include <cstdlib>
#include <filesystem>

#include "parallel/ranks.hpp"
#include "runtime/back_off.hpp"
#include "support/error.hpp"

namespace tacet {
namespace {

/// A folder for StarPU's calibration of the bus that lasts as long as the process. Nothing then
/// depends on a writable home, on ranks that start at once, or on their core counts.
class CalibrationFolder {
 public:
  CalibrationFolder() {
    if (std::getenv("STARPU_HOME") != nullptr || std::getenv("STARPU_PERF_MODEL_DIR") != nullptr)
      return;
    for (const char* parent :
         {const_cast<const char*>(std::getenv("TMPDIR")), "/tmp", "/dev/shm", "."}) {
      if (parent == nullptr) continue;
      std::string name = std::string(parent) + "/tacet-starpu-XXXXXX";
      if (mkdtemp(name.data()) == nullptr) continue;
      path_ = name;
      setenv("STARPU_PERF_MODEL_DIR", name.c_str(), 1);
      return;
    }
    throw RunError(
        "StarPU needs a folder for its calibration. Set TMPDIR to one that is writable.");
  }
  CalibrationFolder(const CalibrationFolder&) = delete;
  CalibrationFolder& operator=(const CalibrationFolder&) = delete;
  ~CalibrationFolder() {
    std::error_code ignored;
    if (!path_.empty()) std::filesystem::remove_all(path_, ignored);
  }

 private:
  std::filesystem::path path_;
};

void prepare_environment() {
  static const CalibrationFolder folder;
  setenv("STARPU_SILENT", "1", 0);
  // StarPU would bind the workers of all ranks to the first cores. `Placement` binds them instead.
  setenv("STARPU_WORKERS_NOBIND", "1", 1);
  setenv("STARPU_MPI_NOBIND", "1", 1);
  // Its MPI thread may run seldom, and must then be free to start every send that is ready.
  setenv("STARPU_MPI_NDETACHED_SEND", "1000000", 0);
  // Without accelerators, a search of the buses only costs time, and leaks.
  setenv("HWLOC_COMPONENTS", "-pci,-opencl,-gl", 0);
  // Tasks use the arrays where they are, so there must be one memory node.
  setenv("STARPU_USE_NUMA", "0", 1);
}

}  // namespace

Runtime::Runtime(const std::string& scheduler, const Placement& placement) {
  placement.bind_to_rank();
  back_off::reset(ranks::size() > 1 && !placement.has_spare_core());
  ranks::agree([&] {
    prepare_environment();
    starpu_conf conf{};
    starpu_conf_init(&conf);
    conf.precedence_over_environment_variables = 1;
    conf.sched_policy_name = scheduler.c_str();
    conf.ncpus = placement.workers();
    conf.ncuda = conf.nopencl = 0;
    conf.catch_signals = 0;
    if (const int status = starpu_init(&conf); status != 0) {
      throw RunError(
          fmt::format("StarPU did not start (error {}). Unset any STARPU_ variables.", status));
    }
  });
  starpu_execute_on_each_worker(
      [](void* where) { static_cast<Placement*>(where)->bind_to_worker(starpu_worker_get_id()); },
      const_cast<Placement*>(&placement), STARPU_CPU);
  idle_hook_ = starpu_idle_hook_register(
      [](void* /*unused*/) {
        back_off::worker_is_idle();
        return 1U;
      },
      nullptr);
  if (ranks::size() == 1) return;
  ranks::wait_politely(!placement.has_spare_core());
  back_off::start_progress_thread(
      [] { starpu_mpi_init_comm(nullptr, nullptr, 0, MPI_COMM_WORLD); });
}

Runtime::~Runtime() {
  if (ranks::size() > 1) starpu_mpi_shutdown();
  ranks::wait_politely(false);
  starpu_idle_hook_deregister(idle_hook_);
  starpu_shutdown();
}

std::vector<std::string> Runtime::schedulers() {
  std::vector<std::string> names;
  for (auto* const* policy = starpu_sched_get_predefined_policies(); *policy != nullptr; ++policy) {
    names.emplace_back((*policy)->policy_name);
  }
  return names;
}

int Runtime::most_workers() { return STARPU_MAXCPUS; }

std::string Runtime::version() {
  int major = 0;
  int minor = 0;
  int release = 0;
  starpu_get_version(&major, &minor, &release);
  return fmt::format("{}.{}.{}", major, minor, release);
}

}  // namespace tacet
