#include "runtime/start.hpp"

#include <fmt/format.h>
#include <starpu_mpi.h>
#include <tacet/task.h>

#include <utility>

#include "parallel/ranks.hpp"
#include "runtime/starpu_environment.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

/// Builds of one release have the same name, whatever their limits. But the size of a `starpu_conf`
/// follows those, and shows in how much of a large buffer the library clears.
void refuse_other_build() {
  constexpr std::uint64_t untouched = 0xa5a5a5a5a5a5a5a5;
  std::vector<std::uint64_t> words(sizeof(starpu_conf) / 8 + (1 << 14), untouched);
  starpu_conf_init(reinterpret_cast<starpu_conf*>(words.data()));
  if (std::cmp_equal(std::ranges::find(words, untouched) - words.begin(), sizeof(starpu_conf) / 8))
    return;
  throw InputError(fmt::format(
      "environment: {} is another build of StarPU than the one for {} workers that Tacet was "
      "compiled for. Take its folder out of LD_LIBRARY_PATH, or build Tacet on it.",
      starpu_in_use(), STARPU_MAXCPUS));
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
  return {name, starpu_sched_get_min_priority(), starpu_sched_get_max_priority(),
          name == "heteroprio" && !wanted.from_library};
}

}  // namespace

PolicyInForce start_starpu(const Scheduling& scheduling, int workers, int lent,
                           const std::vector<int>& devices) {
  refuse_other_build();
  const std::vector<Policy> all = policies(scheduling.library, scheduling.policy);
  const Policy& wanted = *std::ranges::find(all, scheduling.policy, &Policy::name);
  for (const TacetParameter* parameter : wanted.parameters)
    *parameter->value = scheduling.parameters.at(parameter->name);

  static const CalibrationFolder folder;
  static std::vector<starpu_driver> drivers;  // StarPU reads them until it shuts down
  drivers.clear();
  for (int worker = 0; worker < lent; ++worker) drivers.push_back(driver_of(worker));
  starpu_conf conf{};
  starpu_conf_init(&conf);
  conf.precedence_over_environment_variables = 1;
  conf.sched_policy = wanted.functions;
  conf.ncpus = workers;
  conf.ncuda = 0;
  conf.nopencl = count(devices);
  conf.use_explicit_workers_opencl_gpuid = devices.empty() ? 0 : 1;
  for (int i = 0; !devices.empty() && i < STARPU_NMAXWORKERS; ++i)
    conf.workers_opencl_gpuid[i] = devices[i % count(devices)];
  conf.catch_signals = 0;
  conf.not_launched_drivers = lent > 0 ? drivers.data() : nullptr;
  conf.n_not_launched_drivers = lent;
  const int status = ranks::size() > 1
                         ? starpu_mpi_init_conf(nullptr, nullptr, 0, MPI_COMM_WORLD, &conf)
                         : starpu_init(&conf);
  if (status != 0) {
    throw RunError(
        fmt::format("StarPU did not start (error {}). Unset any STARPU_ variables.", status));
  }
  return confirm(wanted, workers + count(devices));
}

}  // namespace tacet
