#include "runtime/runtime.hpp"

#include <fmt/format.h>
#include <starpu.h>
#include <starpu_mpi.h>

#include <array>
#include <limits>

#include "parallel/ranks.hpp"
#include "runtime/start.hpp"

namespace tacet {
namespace {

/// Only StarPU-MPI's plain backend has a thread that can run tasks. NewMadeleine's has none.
StarpuTeam::FirstWorker first_worker(const Scheduling& scheduling,
                                     [[maybe_unused]] const Placement& placement) {
  if (scheduling.starpu_threads) return StarpuTeam::starpu_thread;
#ifndef STARPU_USE_MPI_NMAD
  if (ranks::size() > 1 && !placement.has_spare_core()) return StarpuTeam::mpi_thread;
#endif
  return StarpuTeam::main_thread;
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

Runtime::Runtime(const Scheduling& scheduling, const Placement& placement,
                 const std::vector<int>& devices)
    : environment_(scheduling, first_worker(scheduling, placement) == StarpuTeam::mpi_thread,
                   !devices.empty()) {
  const StarpuTeam::FirstWorker first = first_worker(scheduling, placement);
  // StarPU's threads inherit this, and those that are workers then move to their own cores.
  placement.has_spare_core() ? placement.bind_to_spare_core() : placement.bind_to_rank();
  ranks::agree([&] {
    environment_.blame_for_abort_in([&] {
      policy_ =
          start_starpu(scheduling, placement.workers(), scheduling.starpu_threads ? 0 : 1, devices);
    });
  });
  team_.emplace(placement, first);
  if (first == StarpuTeam::mpi_thread) standing_receive_ = std::make_unique<StandingReceive>();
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
