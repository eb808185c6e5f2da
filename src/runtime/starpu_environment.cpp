#include "runtime/starpu_environment.hpp"

#include <vector>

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
    {{"STARPU_NCUDA", "STARPU_NOPENCL", "STARPU_NHIP", "STARPU_NMAX_FPGA", "STARPU_NMIC",
      "STARPU_NMPI_MS", "STARPU_NTCPIP_MS"},
     "0",
     "Tacet's tasks run only on this process's CPUs"},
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

void set_variable(const std::string& name, const std::optional<std::string>& value) {
  value ? setenv(name.c_str(), value->c_str(), 1) : unsetenv(name.c_str());
}

}  // namespace

void refuse_starpu_variables() {
  ranks::agree([] {
    for (const auto& [names, harmless, reason] : refusals) {
      for (const char* name : names) {
        if (variable(name).value_or(harmless) == harmless) continue;
        throw InputError(
            fmt::format("environment: {0} cannot work here: {1}. Unset {0}.", name, reason));
      }
    }
  });
}

StarpuEnvironment::StarpuEnvironment(bool mpi_thread_works) {
  // The case and `Placement` have read these, and StarPU would let some of them beat an option.
  for (const char* name :
       {"STARPU_SCHED", "STARPU_SCHED_LIB", "STARPU_NCPU", "STARPU_NCPUS", "STARPU_RESERVE_NCPU"})
    set(name, std::nullopt);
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
  prefer("STARPU_SILENT", "1");
  // Without accelerators, a search of the buses only costs time, and leaks.
  prefer("HWLOC_COMPONENTS", "-pci,-opencl,-gl");
}

StarpuEnvironment::~StarpuEnvironment() {
  for (const auto& [name, value] : before_) set_variable(name, value);
}

void StarpuEnvironment::set(const std::string& name, const std::optional<std::string>& value) {
  before_.try_emplace(name, variable(name.c_str()));
  set_variable(name, value);
}

}  // namespace tacet
