#include "runtime/runtime.hpp"

#include <fmt/format.h>
#include <starpu.h>
#include <starpu_mpi.h>

#include <array>
#include <cstdlib>
#include <filesystem>
#include <limits>

#include "parallel/ranks.hpp"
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

void prepare_environment(bool mpi_thread_works) {
  static const CalibrationFolder folder;
  setenv("STARPU_SILENT", "1", 0);
  // StarPU would bind the workers of all ranks to the first cores. `Placement` binds them instead.
  setenv("STARPU_WORKERS_NOBIND", "1", 1);
  setenv("STARPU_MPI_NOBIND", "1", 1);
  // Its MPI thread then looks for messages after each task, and starts every send that is ready.
  setenv("STARPU_MPI_DRIVER_CALL_FREQUENCY", mpi_thread_works ? "1" : "0", 1);
  setenv("STARPU_MPI_DRIVER_TASK_FREQUENCY", "1", 1);
  setenv("STARPU_MPI_NDETACHED_SEND", "1000000", 0);
  // Workers submit tasks, so a throttle on submission would wait for the thread that it blocks.
  unsetenv("STARPU_LIMIT_MAX_SUBMITTED_TASKS");
  unsetenv("STARPU_LIMIT_MIN_SUBMITTED_TASKS");
  // Without accelerators, a search of the buses only costs time, and leaks.
  setenv("HWLOC_COMPONENTS", "-pci,-opencl,-gl", 0);
  // Tasks use the arrays where they are, so there must be one memory node.
  setenv("STARPU_USE_NUMA", "0", 1);
}

void start_starpu(const std::string& scheduler, int workers, bool mpi_thread_works) {
  prepare_environment(mpi_thread_works);
  starpu_conf conf{};
  starpu_conf_init(&conf);
  conf.precedence_over_environment_variables = 1;
  conf.sched_policy_name = scheduler.c_str();
  conf.ncpus = workers;
  conf.reserve_ncpus = 0;  // `Placement` has taken them off
  conf.ncuda = conf.nopencl = 0;
  conf.catch_signals = 0;
  static starpu_driver first{};  // StarPU starts no thread for it
  first.type = STARPU_CPU_WORKER;
  conf.not_launched_drivers = &first;
  conf.n_not_launched_drivers = 1;
  const int status = ranks::size() > 1
                         ? starpu_mpi_init_conf(nullptr, nullptr, 0, MPI_COMM_WORLD, &conf)
                         : starpu_init(&conf);
  if (status != 0) {
    throw RunError(
        fmt::format("StarPU did not start (error {}). Unset any STARPU_ variables.", status));
  }
}

}  // namespace

/// StarPU-MPI's thread runs tasks only while it expects a message. So each rank expects one from
/// itself for the whole run, and sends it at the end.
class Runtime::StandingReceive {
 public:
  StandingReceive() {
    for (const int i : {0, 1}) {
      starpu_variable_data_register(&handles_[i], STARPU_MAIN_RAM,
                                    reinterpret_cast<uintptr_t>(&values_[i]), sizeof(int));
    }
    starpu_mpi_irecv_detached(handles_[0], ranks::rank(), tag, MPI_COMM_WORLD, nullptr, nullptr);
  }
  StandingReceive(const StandingReceive&) = delete;
  StandingReceive& operator=(const StandingReceive&) = delete;
  ~StandingReceive() {
    starpu_mpi_send(handles_[1], ranks::rank(), tag, MPI_COMM_WORLD);
    for (starpu_data_handle_t handle : handles_) starpu_data_unregister(handle);
  }

 private:
  static constexpr starpu_mpi_tag_t tag = std::numeric_limits<starpu_mpi_tag_t>::max();
  std::array<int, 2> values_{};
  std::array<starpu_data_handle_t, 2> handles_{};
};

Runtime::Runtime(const std::string& scheduler, const Placement& placement) {
  const bool mpi_thread_works = ranks::size() > 1 && !placement.has_spare_core();
  // StarPU's threads inherit this, and those that are workers then move to their own cores.
  placement.has_spare_core() ? placement.bind_to_spare_core() : placement.bind_to_rank();
  ranks::agree([&] { start_starpu(scheduler, placement.workers(), mpi_thread_works); });
  team_.emplace(placement, mpi_thread_works ? StarpuTeam::mpi_thread : StarpuTeam::main_thread);
  if (mpi_thread_works) standing_receive_ = std::make_unique<StandingReceive>();
}

Runtime::~Runtime() {
  team_->dismiss();
  standing_receive_.reset();
  ranks::size() > 1 ? static_cast<void>(starpu_mpi_shutdown()) : starpu_shutdown();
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
