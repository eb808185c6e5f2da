#include "runtime/starpu_environment.hpp"

#include <starpu.h>
#include <unistd.h>

#include <csignal>

#include "devices/opencl.hpp"
#include "parallel/ranks.hpp"
#include "parallel/variables.hpp"

namespace tacet {
namespace {

struct Refusal {
  std::vector<const char*> names;
  const char* harmless;  ///< The value that asks for what Tacet does anyway.
  const char* reason;
};

const std::vector<Refusal> refusals{
    {{"STARPU_WORKERS_CPUID", "STARPU_WORKERS_COREID", "STARPU_MAIN_THREAD_CPUID",
      "STARPU_MAIN_THREAD_COREID", "STARPU_MPI_THREAD_CPUID", "STARPU_MPI_THREAD_COREID"},
     "",
     "Tacet binds its threads to the cores that the process is given, as by taskset or the "
     "launcher"},
    {{"STARPU_WORKERS_GETBIND"}, "1", "Tacet keeps to the cores that the process is given"},
    {{"STARPU_MAIN_THREAD_BIND"},
     "0",
     "the main thread is worker 0, and needs no core of its own. STARPU_RESERVE_NCPU leaves cores "
     "free"},
    {{"STARPU_NTHREADS_PER_CORE"}, "1", "run.workers sets the number of workers"},
    {{"STARPU_NCUDA", "STARPU_NHIP", "STARPU_NMAX_FPGA", "STARPU_NMIC", "STARPU_NMPI_MS",
      "STARPU_NTCPIP_MS"},
     "0",
     "Tacet's tasks run only on CPUs and on OpenCL devices"},
    {{"STARPU_NOPENCL"}, "0", "run.devices sets the number of devices"},
    {{"STARPU_WORKERS_OPENCLID", "STARPU_OPENCL_ONLY_ON_CPUS"},
     "",
     "run.device_name chooses among the devices"},
    {{"STARPU_USE_NUMA"},
     "0",
     "tasks use the arrays where they are. Run a rank for each NUMA domain"},
    {{"STARPU_DISABLE_KERNELS"},
     "0",
     "the step sizes and the mesh depend on what the kernels compute"},
    {{"STARPU_LIMIT_MAX_SUBMITTED_TASKS", "STARPU_LIMIT_MIN_SUBMITTED_TASKS"},
     "",
     "the workers submit the tasks, so a limit would block them for ever"},
    {{"STARPU_MPI_DRIVER_CALL_FREQUENCY", "STARPU_MPI_DRIVER_TASK_FREQUENCY"},
     "",
     "the MPI thread is a worker exactly if the rank has no spare core"},
    {{"STARPU_MPI_FAKE_RANK", "STARPU_MPI_FAKE_SIZE"},
     "",
     "`tacet replay` predicts other rank counts"},
    {{"STARPU_CATCH_SIGNALS"}, "0", "Tacet catches signals itself, to write a checkpoint"}};

constexpr std::array paging_variables{"STARPU_LIMIT_CPU_MEM", "STARPU_LIMIT_CPU_NUMA_MEM",
                                      "STARPU_DISK_SWAP"};
constexpr std::array fxt_variables{"STARPU_FXT_TRACE", "STARPU_FXT_PREFIX",
                                   "STARPU_GENERATE_TRACE"};

/// Null if nothing does.
const char* what_stops_fxt([[maybe_unused]] const Scheduling& scheduling) {
#ifdef STARPU_USE_FXT
  return scheduling.starpu_threads ? nullptr
                                   : "FxT can only follow StarPU's own threads. Add "
                                     "--run.starpu_threads=on, or use --trace";
#else
  return "this StarPU has no FxT. Use --trace, or build one with tools/many-workers";
#endif
}

/// StarPU would hang or abort on these, and name none of them.
void check_ranges(const Scheduling& scheduling) {
  constexpr int most = 1'000'000'000;
  for (const char* name : {"STARPU_MPI_NDETACHED_SEND", "STARPU_MPI_NREADY_PROCESS"})
    whole_variable(name, 1, most);
  const bool has_buckets = scheduling.policy == "heteroprio" && scheduling.library.empty();
  const auto lowest = whole_variable("STARPU_MIN_PRIO", -most, most);
  const auto highest = whole_variable("STARPU_MAX_PRIO", lowest.value_or(-most) + 1, most);
  if (has_buckets && (lowest.value_or(0) != 0 || highest.value_or(0) < 0 || highest > 98)) {
    throw InputError(
        "environment: heteroprio takes only STARPU_MIN_PRIO=0, with a STARPU_MAX_PRIO of at most "
        "98. Change them, or choose another scheduler.");
  }
}

std::string last_words;  ///< A signal handler cannot compose them.

void on_abort(int /*signal*/) {
  const auto written = write(STDERR_FILENO, last_words.data(), last_words.size());
  _exit(written < 0 ? 1 : 2);
}

void set_variable(const std::string& name, const std::optional<std::string>& value) {
  value ? setenv(name.c_str(), value->c_str(), 1) : unsetenv(name.c_str());
}

}  // namespace

void refuse_starpu_variables(const Scheduling& scheduling) {
  ranks::agree([&] {
    check_ranges(scheduling);
    for (const auto& [names, harmless, reason] : refusals) {
      for (const char* name : names) {
        if (variable(name).value_or(harmless) == harmless) continue;
        throw InputError(
            fmt::format("environment: {0} cannot work here: {1}. Unset {0}.", name, reason));
      }
    }
  });
}

std::vector<std::string> idle_starpu_variables(const Scheduling& scheduling) {
  std::vector<std::string> warnings;
  const auto warn_of = [&](const auto& names, const char* reason) {
    for (const char* name : names) {
      if (reason != nullptr && is_asked_for(name))
        warnings.push_back(fmt::format("{} has no effect, as {}.", name, reason));
    }
  };
  warn_of(paging_variables, "StarPU does not own Tacet's arrays. Set a limit with run.memory");
  warn_of(fxt_variables, what_stops_fxt(scheduling));
  return warnings;
}

StarpuEnvironment::StarpuEnvironment(const Scheduling& scheduling, bool mpi_thread_works,
                                     bool has_devices) {
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (std::string_view(*entry).starts_with("STARPU_")) of_user_.emplace_back(*entry);
  }
  // The case and `Placement` have read these, and StarPU would let some of them beat an option.
  for (const char* name : {"STARPU_SCHED", "STARPU_SCHED_LIB", "STARPU_NCPU", "STARPU_NCPUS",
                           "STARPU_RESERVE_NCPU", "STARPU_NOPENCL"})
    set(name, std::nullopt);
  for (const char* name : paging_variables) set(name, std::nullopt);
  // StarPU 1.3 traces unless it is told not to.
  const bool traces =
      what_stops_fxt(scheduling) == nullptr && std::ranges::any_of(fxt_variables, is_asked_for);
  set("STARPU_FXT_TRACE", traces ? variable("STARPU_FXT_TRACE").value_or("1") : "0");
  // StarPU would bind the workers of all ranks to the first cores. `Placement` binds them instead.
  set("STARPU_WORKERS_NOBIND", "1");
  set("STARPU_MPI_NOBIND", "1");
  // Its MPI thread then looks for messages after each task, and starts every send that is ready.
  set("STARPU_MPI_DRIVER_CALL_FREQUENCY", mpi_thread_works ? "1" : "0");
  set("STARPU_MPI_DRIVER_TASK_FREQUENCY", "1");
  const auto prefer = [&](const char* name, const char* value) {
    set(name, variable(name).value_or(value));
  };
  prefer("STARPU_MPI_NDETACHED_SEND", "1000000");
  // With one memory there is nothing to fetch, but each prediction would be allocated early.
  prefer("STARPU_PREFETCH", has_devices ? "1" : "0");
  // StarPU would load all drivers and time their buses, whether or not a run wants a device.
  if (!opencl::has_loaded_drivers()) set("OCL_ICD_VENDORS", "/dev/null");
  set("STARPU_OPENCL_ON_CPUS", "1");
  // It would write a device's data home ahead of need.
  prefer("STARPU_MINIMUM_CLEAN_BUFFERS", "0");
  prefer("STARPU_TARGET_CLEAN_BUFFERS", "0");
  prefer("STARPU_SILENT", "1");
  // Without accelerators, a search of the buses only costs time, and leaks.
  prefer("HWLOC_COMPONENTS", "-pci,-opencl,-gl");
}

StarpuEnvironment::~StarpuEnvironment() {
  for (const auto& [name, value] : before_) set_variable(name, value);
}

void StarpuEnvironment::blame_for_abort_in(const std::function<void()>& start) const {
  if (of_user_.empty()) return start();
  last_words = fmt::format(
      "tacet: environment: StarPU gave up as it started, for the reason above. Correct or unset "
      "the variable that caused it: {}\n",
      fmt::join(of_user_, " or "));
  const auto before = std::signal(SIGABRT, on_abort);
  start();
  std::signal(SIGABRT, before);
}

void StarpuEnvironment::set(const std::string& name, const std::optional<std::string>& value) {
  before_.try_emplace(name, variable(name.c_str()));
  set_variable(name, value);
}

}  // namespace tacet
