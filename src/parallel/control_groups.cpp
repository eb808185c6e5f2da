#include "parallel/control_groups.hpp"

#include <algorithm>
#include <fstream>
#include <limits>
#include <optional>
#include <sstream>

namespace tacet {
namespace {

using Folder = std::filesystem::path;

bool is_listed(const std::string& name, const std::string& list) {
  return (',' + list + ',').find(',' + name + ',') != std::string::npos;
}

/// Lines read "number:controllers:group". Version 2 names no controller, and a group may have
/// colons.
std::optional<Folder> group_of(const Folder& root, const std::string& controller) {
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::size_t first = line.find(':') + 1;
    const std::size_t second = line.find(':', first);
    if (second != std::string::npos && is_listed(controller, line.substr(first, second - first)))
      return line.substr(second + 1);
  }
  return std::nullopt;
}

}  // namespace

std::vector<Folder> ControlGroups::folders(const std::string& controller) const {
  std::vector<Folder> found;
  std::ifstream mounts(root_ / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    std::string unused;
    std::string top;  // the group that is mounted, which in a container is not the root
    std::string place;
    std::string type;
    std::string options;
    std::istringstream(line) >> unused >> unused >> unused >> top >> place;
    std::istringstream(line.substr(line.find(" - ") + 3)) >> type >> unused >> options;
    if (type != "cgroup2" && (type != "cgroup" || !is_listed(controller, options))) continue;
    const std::optional<Folder> group = group_of(root_, type == "cgroup2" ? "" : controller);
    if (!group) continue;
    found.push_back(root_ / Folder(place).relative_path());
    for (const Folder& part : group->lexically_relative(top)) found.push_back(found.back() / part);
  }
  return found;
}

double ControlGroups::bytes() const {
  double limit = std::numeric_limits<double>::infinity();
  for (const Folder& folder : folders("memory")) {
    // Above memory.high a process is not killed, but slowed to a crawl.
    for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      if (double bytes = 0; std::ifstream(folder / name) >> bytes) limit = std::min(limit, bytes);
    }
  }
  return limit;
}

double ControlGroups::cores() const {
  double limit = std::numeric_limits<double>::infinity();
  for (const Folder& folder : folders("cpu")) {
    double quota = 0;
    double period = 0;
    if (!(std::ifstream(folder / "cpu.max") >> quota >> period)) {
      std::ifstream(folder / "cpu.cfs_quota_us") >> quota;
      std::ifstream(folder / "cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0) limit = std::min(limit, quota / period);
  }
  return limit;
}

}  // namespace tacet
