#include "parallel/control_groups.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

/// The bytes and cores that a machine with these files allows.
std::pair<double, double> limits_with(const Keys& files) {
  const ScratchFolder root;
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root.path() / name).parent_path());
    write_text(root.path() / name, text);
  }
  const ControlGroups groups(root.path());
  return {groups.bytes(), groups.cores()};
}

TEST(ControlGroups, TheLeastLimitOfAnyAncestorBindsInVersion2) {
  EXPECT_EQ(
      limits_with({{"proc/self/cgroup", "0::/job:7/step\n"},
                   {"proc/self/mountinfo", "9 1 0:2 / /sys/cg rw shared:4 - cgroup2 none rw\n"},
                   {"sys/cg/job:7/memory.max", "9000\n"},
                   {"sys/cg/job:7/memory.high", "5000\n"},
                   {"sys/cg/job:7/cpu.max", "150000 100000\n"},
                   {"sys/cg/job:7/step/memory.max", "max\n"},
                   {"sys/cg/job:7/step/cpu.max", "max 100000\n"}}),
      std::pair(5000.0, 1.5));
}

TEST(ControlGroups, Version1MayMountControllersTogetherAndFromAGroupDown) {
  EXPECT_EQ(
      limits_with({{"proc/self/cgroup", "4:cpuset:/other\n3:cpu,memory:/box/job\n"},
                   {"proc/self/mountinfo", "9 1 0:2 /box /sys/both rw - cgroup cg rw,cpu,memory\n"},
                   {"sys/both/job/memory.limit_in_bytes", "7000\n"},
                   {"sys/both/job/cpu.cfs_quota_us", "-1\n"},
                   {"sys/both/job/cpu.cfs_period_us", "100000\n"},
                   {"sys/both/cpu.cfs_quota_us", "300000\n"},
                   {"sys/both/cpu.cfs_period_us", "100000\n"}}),
      std::pair(7000.0, 3.0));
}

TEST(ControlGroups, WithoutThemNothingIsLimited) {
  const auto [bytes, cores] = limits_with({});
  EXPECT_TRUE(std::isinf(bytes) && std::isinf(cores));
}

}  // namespace
}  // namespace tacet::testing
