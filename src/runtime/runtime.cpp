#include "runtime/runtime.hpp"

#include <fmt/format.h>
#include <starpu.h>
#include <starpu_mpi.h>

#include <array>
#include <limits>
#include <utility>

#include "parallel/ranks.hpp"

namespace tacet {
namespace {

void start_starpu(const Policy& policy, int workers) {
  static const CalibrationFolder folder;
  starpu_conf conf{};
  starpu_conf_init(&conf);
  conf.precedence_over_environment_variables = 1;
  conf.sched_policy = policy.functions;
  conf.ncpus = workers;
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

/// StarPU does not fail when it runs something else than it was asked to.
PolicyInForce confirm(const Policy& wanted, int workers) {
  const starpu_sched_policy& running = *starpu_sched_ctx_get_sched_policy(0);
  const std::string name = running.policy_name != nullptr ? running.policy_name : wanted.name;
  if (running.init_sched != wanted.functions->init_sched ||
      running.policy_name != wanted.functions->policy_name ||
      std::cmp_not_equal(starpu_worker_get_count(), workers)) {
    throw RunError(fmt::format(
        "StarPU started {} workers under {}, not {} under {}. Unset any STARPU_ variables.",
        starpu_worker_get_count(), name, workers, wanted.name));
  }
  return {name, starpu_sched_get_min_priority(), starpu_sched_get_max_priority()};
}

bool mpi_thread_works(const Placement& placement) {
  return ranks::size() > 1 && !placement.has_spare_core();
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

Runtime::Runtime(const Scheduling& scheduling, const Placement& placement)
    : environment_(mpi_thread_works(placement)) {
  // StarPU's threads inherit this, and those that are workers then move to their own cores.
  placement.has_spare_core() ? placement.bind_to_spare_core() : placement.bind_to_rank();
  ranks::agree([&] {
    const std::vector<Policy> all = policies(scheduling.library, scheduling.policy);
    const Policy& wanted = *std::ranges::find(all, scheduling.policy, &Policy::name);
    environment_.blame_for_abort_in([&] { start_starpu(wanted, placement.workers()); });
    policy_ = confirm(wanted, placement.workers());
  });
  team_.emplace(placement,
                mpi_thread_works(placement) ? StarpuTeam::mpi_thread : StarpuTeam::main_thread);
  if (mpi_thread_works(placement)) standing_receive_ = std::make_unique<StandingReceive>();
}

Runtime::~Runtime() {
  team_->dismiss();
  standing_receive_.reset();
  ranks::size() > 1 ? static_cast<void>(starpu_mpi_shutdown()) : starpu_shutdown();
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
