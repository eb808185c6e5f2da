#pragma once

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <fstream>
#include <limits>

#include "parallel/control_groups.hpp"

namespace tacet {

/// The bytes that the ranks of this machine may use together: its memory, or its control group's.
inline double host_memory_limit() {
  return std::min(ControlGroups().bytes(), static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                               static_cast<double>(sysconf(_SC_PAGESIZE)));
}

/// The bytes that this one process may map (`ulimit -v`). Infinite if there is no such limit.
inline double process_memory_limit() {
  rlimit limit{};
  const bool limited = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  return limited ? static_cast<double>(limit.rlim_cur) : std::numeric_limits<double>::infinity();
}

inline std::size_t peak_resident_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (std::size_t kilobytes = 0; word == "VmHWM:" && status >> kilobytes) return kilobytes * 1024;
  }
  return 0;
}

/// Makes `peak_resident_bytes` start again from what is in use now, after a run on so many workers.
void reset_peak_resident_bytes(int workers);

/// Keeps freed memory for reuse. Otherwise each mesh change pays for page faults anew.
inline void retain_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
}

}  // namespace tacet
