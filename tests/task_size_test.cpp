#include "simulation/task_size.hpp"

#include <gtest/gtest.h>

#include <random>

namespace tacet::testing {
namespace {

const TaskCosts small_cells{
    .workers = 2, .is_graph = true, .bytes_per_cell = 512, .seconds_per_cell = 5e-7};

TEST(TaskSize, ClustersShrinkAsCellsCostMoreAndGrowAsTasksDo) {
  const auto size_with = [](auto member, auto value) {
    TaskCosts costs = small_cells;
    costs.*member = value;
    return costs.cluster_size(8000);
  };
  const int usual = small_cells.cluster_size(8000);
  EXPECT_LT(size_with(&TaskCosts::seconds_per_cell, 5e-6), usual);
  EXPECT_LT(size_with(&TaskCosts::workers, 16), usual);
  EXPECT_LT(size_with(&TaskCosts::is_graph, false), usual);
  EXPECT_GT(size_with(&TaskCosts::tasks, 5), usual);
  EXPECT_GT(size_with(&TaskCosts::ranks, 2), usual);
}

TEST(TaskSize, EveryWorkerGetsWorkAndNoClusterOutgrowsTheCache) {
  std::mt19937 random(5);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution(0.0, 1.0)(random));
  };
  for (int trial = 0; trial < 1000; ++trial) {
    TaskCosts costs = small_cells;
    costs.workers = static_cast<int>(between(1, 200));
    costs.seconds_per_cell = between(1e-8, 1e-2);
    costs.bytes_per_cell = between(8, 1e5);
    const double cells = between(1, 1e7);
    const int size = costs.cluster_size(cells);
    ASSERT_EQ(size % lane_count, 0);
    ASSERT_LE(size - lane_count, cells / costs.workers);
    ASSERT_LE((size - lane_count) * costs.bytes_per_cell, 2e6);
    ASSERT_GT(size, 0);
  }
}

}  // namespace
}  // namespace tacet::testing
