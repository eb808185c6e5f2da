#include "parallel/topology.hpp"

#include <hwloc.h>
#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

using Bitmap = std::unique_ptr<hwloc_bitmap_s, decltype(&hwloc_bitmap_free)>;

Bitmap empty_bitmap() { return {hwloc_bitmap_alloc(), hwloc_bitmap_free}; }

/// With OMP_PLACES or OMP_PROC_BIND, OpenMP has bound this thread to one place before `main`.
void add_openmp_places(hwloc_bitmap_t set) {
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> threads(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, threads.data());
    for (const int thread : threads) hwloc_bitmap_set(set, thread);
  }
}

}  // namespace

const Topology& Topology::get() {
  static const Topology instance;
  return instance;
}

Topology::Topology() : given_(hwloc_bitmap_alloc()) {
  hwloc_topology_init(&topology_);
  // Or each cpuset would count its cores from 0.
  hwloc_topology_set_flags(topology_, HWLOC_TOPOLOGY_FLAG_WHOLE_SYSTEM);
  hwloc_topology_load(topology_);
  depth_ = hwloc_get_type_or_below_depth(topology_, HWLOC_OBJ_CORE);
  if (hwloc_get_cpubind(topology_, given_, HWLOC_CPUBIND_THREAD) != 0) hwloc_bitmap_fill(given_);
  add_openmp_places(given_);
  hwloc_bitmap_and(given_, given_, hwloc_topology_get_allowed_cpuset(topology_));
}

Topology::~Topology() {
  hwloc_bitmap_free(given_);
  hwloc_topology_destroy(topology_);
}

int Topology::cores() const {
  return std::min(static_cast<int>(hwloc_get_nbobjs_by_depth(topology_, depth_)), count(Cores{}));
}

Cores Topology::given() const {
  Cores result;
  for (int core = 0; core < cores(); ++core) {
    result[core] = hwloc_bitmap_intersects(hwloc_get_obj_by_depth(topology_, depth_, core)->cpuset,
                                           given_) != 0;
  }
  return result;
}

int Topology::numa_nodes() const { return hwloc_get_nbobjs_by_type(topology_, HWLOC_OBJ_NUMANODE); }

std::string Topology::processor() const {
  for (hwloc_obj_t part = hwloc_get_obj_by_depth(topology_, depth_, 0); part != nullptr;
       part = part->parent) {
    if (const char* model = hwloc_obj_get_info_by_name(part, "CPUModel"))
      return {model, std::string_view(model).find_last_not_of(' ') + 1};
  }
  return "unknown";
}

void Topology::bind_thread(const Cores& allowed) const {
  const Bitmap set = empty_bitmap();
  for (int core = 0; core < cores(); ++core) {
    if (allowed[core])
      hwloc_bitmap_or(set.get(), set.get(),
                      hwloc_get_obj_by_depth(topology_, depth_, core)->cpuset);
  }
  hwloc_bitmap_and(set.get(), set.get(), given_);
  hwloc_set_cpubind(topology_, set.get(), HWLOC_CPUBIND_THREAD);
}

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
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

}  // namespace tacet
