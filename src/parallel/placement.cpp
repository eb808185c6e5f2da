#include "parallel/placement.hpp"

#include <fmt/format.h>
#include <hwloc.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <memory>

#include "parallel/ranks.hpp"
#include "support/geometry.hpp"

namespace tacet {
namespace {

using Cores = Placement::Cores;
using Bitmap = std::unique_ptr<hwloc_bitmap_s, decltype(&hwloc_bitmap_free)>;

Bitmap empty_bitmap() { return {hwloc_bitmap_alloc(), hwloc_bitmap_free}; }

/// The machine, and the part of it that the process was given before any thread was bound.
class Machine {
 public:
  Machine() {
    hwloc_topology_init(&topology_);
    hwloc_topology_load(topology_);
    depth_ = hwloc_get_type_or_below_depth(topology_, HWLOC_OBJ_CORE);
    if (hwloc_get_cpubind(topology_, given_.get(), HWLOC_CPUBIND_THREAD) != 0) {
      hwloc_bitmap_fill(given_.get());
    }
  }
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;
  ~Machine() { hwloc_topology_destroy(topology_); }

  [[nodiscard]] int cores() const {
    return std::min(static_cast<int>(hwloc_get_nbobjs_by_depth(topology_, depth_)), count(Cores{}));
  }

  [[nodiscard]] Cores given() const {
    Cores result;
    for (int core = 0; core < cores(); ++core) {
      result[core] = hwloc_bitmap_intersects(threads_of(core), given_.get()) != 0;
    }
    return result;
  }

  /// A system that refuses leaves the thread where it is, which only costs speed.
  void bind_thread(const Cores& allowed) const {
    const Bitmap set = empty_bitmap();
    for (int core = 0; core < cores(); ++core) {
      if (allowed[core]) hwloc_bitmap_or(set.get(), set.get(), threads_of(core));
    }
    hwloc_bitmap_and(set.get(), set.get(), given_.get());
    hwloc_set_cpubind(topology_, set.get(), HWLOC_CPUBIND_THREAD);
  }

 private:
  [[nodiscard]] hwloc_const_cpuset_t threads_of(int core) const {
    return hwloc_get_obj_by_depth(topology_, depth_, core)->cpuset;
  }

  hwloc_topology_t topology_{};
  int depth_ = 0;
  Bitmap given_ = empty_bitmap();
};

const Machine& machine() {
  static const Machine instance;
  return instance;
}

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

std::string as_list(const Cores& cores) {
  const Bitmap set = empty_bitmap();
  for (int core = 0; core < count(cores); ++core) {
    if (cores[core]) hwloc_bitmap_set(set.get(), core);
  }
  std::array<char, 256> text{};
  hwloc_bitmap_list_snprintf(text.data(), text.size(), set.get());
  return text.data();
}

struct Seat {
  std::array<char, 64> host{};
  Cores cores;
  int workers = 0;
  int wanted = 0;
};

bool is_crowded(const Seat& seat, const std::vector<Seat>& seats) {
  int workers = 0;
  Cores cores;
  for (const Seat& other : seats) {
    if (other.host != seat.host || (other.cores & seat.cores).none()) continue;
    workers += other.workers;
    cores |= other.cores;
  }
  return workers > static_cast<int>(cores.count());
}

}  // namespace

Placement::Placement(int workers, int most) {
  Seat own{.cores = machine().given()};
  gethostname(own.host.data(), own.host.size() - 1);
  int before = 0;
  int sharing = 0;
  int rank = 0;
  for (const Seat& other : ranks::all_gather(own)) {
    const bool same_cores = other.host == own.host && other.cores == own.cores;
    ranks_on_host_ += other.host == own.host ? 1 : 0;
    sharing += same_cores ? 1 : 0;
    before += same_cores && rank < ranks::rank() ? 1 : 0;
    ++rank;
  }
  of_rank_ = own.cores = share(own.cores, before, sharing);
  own.wanted = workers > 0 ? workers : std::max(1, static_cast<int>(of_rank_.count()));
  own.workers = std::min(own.wanted, most);
  const auto cores = static_cast<int>(of_rank_.count());
  if (ranks::size() > 1 && cores > own.workers) spare_ = share(of_rank_, cores - 1, cores);
  for (int worker = 0; worker < own.workers; ++worker) {
    of_worker_.push_back(share(of_rank_ & ~spare_, worker, own.workers));
  }

  const std::vector<Seat> seats = ranks::all_gather(own);
  for (const Seat& seat : seats) {
    description_.push_back(fmt::format("rank {} on {}: {} worker{} on core{} {}",
                                       description_.size(), seat.host.data(), seat.workers,
                                       seat.workers > 1 ? "s" : "",
                                       seat.cores.count() > 1 ? "s" : "", as_list(seat.cores)));
  }
  if (std::ranges::any_of(seats, [&](const Seat& seat) { return is_crowded(seat, seats); })) {
    warnings_.emplace_back(
        "some workers share a core, so timings will be poor. Use fewer ranks or workers, or give "
        "each rank more cores (mpirun --map-by slot:PE=N, or --bind-to none).");
  }
  if (std::ranges::any_of(seats, [](const Seat& seat) { return seat.wanted > seat.workers; })) {
    warnings_.push_back(fmt::format(
        "this StarPU was built for at most {} workers, so a rank uses only that many. To use all "
        "cores, run several ranks a node, or build StarPU with a larger --enable-maxcpus.",
        most));
  }
}

void Placement::bind_to_worker(int worker) const { machine().bind_thread(of_worker_.at(worker)); }
void Placement::bind_to_spare_core() const { machine().bind_thread(spare_); }
void Placement::bind_to_rank() const { machine().bind_thread(of_rank_); }

}  // namespace tacet
