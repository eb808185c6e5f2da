#pragma once

#include <bitset>
#include <string>

struct hwloc_bitmap_s;
struct hwloc_topology;

namespace tacet {

/// By their numbers on the whole machine, so that all ranks of a host mean the same by them.
using Cores = std::bitset<2048>;

/// The machine, and the part of it that the process was given.
class Topology {
 public:
  static const Topology& get();

  Topology(const Topology&) = delete;
  Topology& operator=(const Topology&) = delete;
  ~Topology();

  [[nodiscard]] Cores given() const;
  [[nodiscard]] int numa_nodes() const;
  [[nodiscard]] std::string processor() const;

  /// A system that refuses leaves the thread where it is, which only costs speed.
  void bind_thread(const Cores& allowed) const;

 private:
  Topology();
  [[nodiscard]] int cores() const;

  hwloc_topology* topology_ = nullptr;
  int depth_ = 0;
  hwloc_bitmap_s* given_;
};

std::string host_name();

/// "0-3,8".
std::string as_list(const Cores& cores);

}  // namespace tacet
