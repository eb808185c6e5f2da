// Starting MPI, and waiting for it.

#include "parallel/team.hpp"
#include "parallel/transfers.hpp"
#include "parallel/variables.hpp"
#include "support/activity.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet::ranks {
namespace {

struct World {
  int rank = 0;
  int size = 1;
  MPI_Comm control = MPI_COMM_NULL;
  MPI_Comm hulls = MPI_COMM_NULL;
  Traffic traffic;
} world;

bool launched() {
  for (const char* name :
       {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "MV2_COMM_WORLD_SIZE"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  return false;
}

/// Processes that MPI cannot join would each solve the whole case, into the same folder.
void refuse_lone_task() {
  if (variable("SLURM_PTY_PORT")) return;  // an interactive shell is a task of a larger step
  for (const char* name :
       {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    const std::optional<std::string> tasks = variable(name);
    if (!tasks) continue;
    if (*tasks == "1") return;
    throw InputError(fmt::format(
        "environment: {0} says that {1} processes were started, but MPI finds this one alone. Use "
        "the mpirun of the MPI that Tacet was built with, or srun --mpi=pmix. For separate runs in "
        "separate folders, unset {0}.",
        name, *tasks));
  }
}

}  // namespace

Session::Session() {
  int running = 0;
  MPI_Initialized(&running);
  if (running == 0 && !launched()) {
    refuse_lone_task();
    return;
  }
  int level = 0;
  if (running == 0) {
    // When oversubscribed, Open MPI would yield inside every test, even while there is work.
    setenv("OMPI_MCA_mpi_yield_when_idle", "0", 1);
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &level);
    started_here_ = true;
  }
  MPI_Query_thread(&level);
  MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &world.size);
  if (world.size == 1) refuse_lone_task();
  if (level < MPI_THREAD_MULTIPLE && world.size > 1)
    throw RunError("this MPI lacks MPI_THREAD_MULTIPLE. Use one that has it, or a single rank.");
  MPI_Comm_dup(MPI_COMM_WORLD, &world.control);
  MPI_Comm_dup(MPI_COMM_WORLD, &world.hulls);
}

Session::~Session() {
  if (world.control == MPI_COMM_NULL) return;
  MPI_Comm_free(&world.control);
  MPI_Comm_free(&world.hulls);
  if (started_here_) MPI_Finalize();
}

std::string launcher() {
  if (size() == 1) return "";
  // Within a job, mpirun itself uses srun, to start its daemons.
  const bool by_srun = !variable("OMPI_COMM_WORLD_SIZE") &&
                       variable("SLURM_STEP_NUM_TASKS") == std::to_string(size());
  if (!by_srun) return fmt::format("mpirun -n {} ", size());
  return fmt::format("srun --mpi={} -n {} ", variable("SLURM_MPI_TYPE").value_or("pmix"), size());
}

int rank() { return world.rank; }
int size() { return world.size; }
Traffic& traffic() { return world.traffic; }
MPI_Comm control_communicator() { return world.control; }
MPI_Comm hull_communicator() { return world.hulls; }

void abort_on_lone_error(const std::function<void()>& action) {
  try {
    action();
  } catch (...) {
    const Error error = current_error();
    if (size() == 1 || error.reach() == Error::on_all_ranks) throw;
    abort(error);
  }
}

void abort(const Error& error) {
  fmt::print(stderr, "tacet: {}{}\n", size() > 1 ? fmt::format("on rank {}: ", rank()) : "",
             error.what());
  if (size() > 1) MPI_Abort(MPI_COMM_WORLD, error.status());
  std::_Exit(error.status());
}

int highest_tag() {
  int* tag = nullptr;
  int found = 0;
  MPI_Comm_get_attr(MPI_COMM_WORLD, MPI_TAG_UB, &tag, &found);
  return found != 0 ? *tag : 32767;
}

void wait(std::span<MPI_Request> requests, const std::function<void()>& meanwhile,
          double not_before) {
  const Activity activity(Span::collective);
  const Stopwatch watch(world.traffic.seconds_waiting);
  team::wait_until([&] {
    if (meanwhile) meanwhile();
    int done = 0;
    MPI_Testall(count(requests), requests.data(), &done, MPI_STATUSES_IGNORE);
    return done != 0 && (not_before == 0 || now() >= not_before);
  });
}

}  // namespace tacet::ranks
