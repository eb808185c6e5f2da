#include "parallel/placement.hpp"

#include <omp.h>

#include <algorithm>

#include "parallel/control_groups.hpp"
#include "parallel/ranks.hpp"
#include "parallel/variables.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

/// One of `parts` equal shares, of at least one core.
Cores share(const Cores& cores, int part, int parts) {
  const auto total = static_cast<int>(cores.count());
  const int first = total >= parts ? part * total / parts : part % std::max(total, 1);
  const int last = total >= parts ? (part + 1) * total / parts : first + 1;
  Cores result;
  for (int core = 0, seen = 0; core < count(cores); ++core) {
    if (!cores[core]) continue;
    result[core] = first <= seen && seen < last;
    ++seen;
  }
  return result;
}

/// What a rank tells the others of itself.
struct Seat {
  std::array<char, 64> host{};
  Cores cores;
  int workers = 0;
  int devices = 0;
  std::array<char, 24> cause{};  ///< Of that count, if it is neither an option nor the cores.
  bool starpu_has_too_few = false;
  bool openmp_has_too_few = false;
  bool passes_quota = false;

  void take(int number, std::string_view why) {
    workers = number;
    cause = {};
    why.copy(cause.data(), cause.size() - 1);
  }

  [[nodiscard]] std::string described(int rank) const {
    return fmt::format(
        "rank {} on {}: {} worker{}{}{} on core{} {}", rank, host.data(), workers,
        workers > 1 ? "s" : "", cause[0] != '\0' ? fmt::format(" ({})", cause.data()) : "",
        devices > 0 ? fmt::format(" and {} device{}", devices, devices > 1 ? "s" : "") : "",
        cores.count() > 1 ? "s" : "", as_list(cores));
  }
};

/// StarPU's users set OMP_NUM_THREADS=1 for the sake of their kernels, and still want all cores.
void count_by_default(Seat& seat, bool for_starpu, double quota, int left) {
  seat.workers = std::max(1, static_cast<int>(seat.cores.count()) - left);
  if (quota < seat.workers + left)
    seat.take(std::max(1, static_cast<int>(quota + 0.1) - left), "the CPU quota");
  if (const auto reserved = whole_variable("STARPU_RESERVE_NCPU", 0, seat.workers - 1))
    seat.take(seat.workers - *reserved, "STARPU_RESERVE_NCPU");
  for (const char* name : {"STARPU_NCPUS", "STARPU_NCPU"}) {
    if (const auto number = whole_variable(name, 1, count(Cores{}))) seat.take(*number, name);
  }
  // OpenMP ignores a value that is no positive number.
  if (!for_starpu && std::atoi(variable("OMP_NUM_THREADS").value_or("0").c_str()) > 0)
    seat.take(std::min(omp_get_max_threads(), count(Cores{})), "OMP_NUM_THREADS");
}

void count_workers(Seat& seat, const WorkerRequest& request, double quota) {
  seat.workers = request.number;
  if (request.number == 0)
    count_by_default(seat, request.starpu_limit > 0, quota,
                     std::max(request.devices, request.cores_left));
  if (request.starpu_limit > 0 && seat.workers > request.starpu_limit) {
    seat.starpu_has_too_few = true;
    seat.take(request.starpu_limit, "");
  }
  if (request.for_openmp && seat.workers > omp_get_thread_limit()) {
    seat.openmp_has_too_few = request.number > 0;
    seat.take(omp_get_thread_limit(), "OMP_THREAD_LIMIT");
  }
  seat.passes_quota = seat.workers + seat.devices > quota + 0.1;
}

bool is_crowded(const Seat& seat, const std::vector<Seat>& seats) {
  int workers = 0;
  Cores cores;
  for (const Seat& other : seats) {
    if (other.host != seat.host || (other.cores & seat.cores).none()) continue;
    workers += other.workers + other.devices;
    cores |= other.cores;
  }
  return workers > static_cast<int>(cores.count());
}

std::vector<std::string> warnings_of(const std::vector<Seat>& seats, int starpu_limit) {
  std::vector<std::string> warnings;
  if (ranks::any(is_crowded(seats[ranks::rank()], seats))) {
    warnings.emplace_back(
        "some workers share a core, so timings will be poor. Use fewer ranks or workers, or give "
        "each rank more cores (mpirun --map-by slot:PE=N, or --bind-to none).");
  }
  if (std::ranges::any_of(seats, &Seat::starpu_has_too_few)) {
    warnings.push_back(fmt::format(
        "this StarPU was built for at most {} workers, so a rank uses only that many. To use all "
        "cores, run several ranks per node, or build StarPU with a larger --enable-maxcpus.",
        starpu_limit));
  }
  if (std::ranges::any_of(seats, &Seat::openmp_has_too_few))
    warnings.emplace_back("OMP_THREAD_LIMIT allows fewer workers than run.workers. Unset it.");
  if (std::ranges::any_of(seats, &Seat::passes_quota)) {
    warnings.emplace_back(
        "the control group's CPU quota is less than a core per worker, so timings will be poor. "
        "Use fewer ranks or workers.");
  }
  return warnings;
}

}  // namespace

Placement::Placement(const WorkerRequest& request) : devices_(request.devices) {
  Seat own{.cores = Topology::get().given(), .devices = devices_};
  host_name().copy(own.host.data(), own.host.size() - 1);
  int before = 0;
  int sharing = 0;
  int rank = 0;
  for (const Seat& other : ranks::all_gather(own)) {
    const bool same_cores = other.host == own.host && other.cores == own.cores;
    ranks_on_host_ += other.host == own.host ? 1 : 0;
    rank_on_host_ += other.host == own.host && rank < ranks::rank() ? 1 : 0;
    sharing += same_cores ? 1 : 0;
    before += same_cores && rank < ranks::rank() ? 1 : 0;
    ++rank;
  }
  of_rank_ = own.cores = share(own.cores, before, sharing);
  bool binds = true;
  ranks::agree([&] {
    count_workers(own, request, ControlGroups().cores() / ranks_on_host_);
    binds = whole_variable("STARPU_WORKERS_NOBIND", 0, 1) != 1;
  });
  const auto cores = static_cast<int>(of_rank_.count());
  const int threads = own.workers + devices_;
  if (ranks::size() > 1 && cores > threads) spare_ = share(of_rank_, cores - 1, cores);
  for (int worker = 0; worker < threads; ++worker)
    of_worker_.push_back(binds ? share(of_rank_ & ~spare_, worker, threads) : of_rank_);

  constexpr int most_lines = 16;
  const std::vector<Seat> seats = ranks::all_gather(own);
  for (rank = 0; rank < std::min(count(seats), most_lines); ++rank)
    description_.push_back(seats[rank].described(rank));
  if (count(seats) > most_lines)
    description_.push_back(fmt::format("and {} more ranks", count(seats) - most_lines));
  warnings_ = warnings_of(seats, request.starpu_limit);
}

void Placement::bind_to_worker(int worker) const {
  Topology::get().bind_thread(of_worker_.at(worker));
}
void Placement::bind_to_spare_core() const { Topology::get().bind_thread(spare_); }
void Placement::bind_to_rank() const { Topology::get().bind_thread(of_rank_); }

}  // namespace tacet
