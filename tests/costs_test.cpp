// Made-up times of tasks, and what is expected after them.
#include "runtime/cluster_costs.hpp"

#include <gmock/gmock.h>

#include "adaptation/remesh.hpp"
#include "simulation/setup.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

TEST(Costs, AModelFindsWhatPlainAndTroubledCellsTake) {
  PerformanceModel model(64);
  for (int task = 0; task < 3000; ++task) {
    const Load load{100 + task % 7 * 30, task % 3 * 20};
    model.learn(load, 1e-7 * load.cells + 5e-6 * load.troubled_cells, 0);
  }
  EXPECT_NEAR(model.seconds({1000, 0}), 1e-4, 1e-6);
  EXPECT_NEAR(model.seconds({0, 100}), 5e-4, 5e-6);
}

TEST(Costs, FollowEachClusterThroughADisturbanceAndAChangeOfTheMesh) {
  const Settings settings = settings_of("vortex", {{"mesh.cells", "6 6"},
                                                   {"refine.levels", "1"},
                                                   {"refine.region", "x > 100"},
                                                   {"run.engine", "fused"},
                                                   {"run.cells_per_task", "8"}});
  const tacet::Setup setup(settings);
  Scheme scheme = setup.from_initial_data();
  ClusterCosts costs(scheme);
  const PerformanceModel model(64);
  const auto run = [&](int cluster, double per_cell) {
    const Load load = costs.load(cluster);
    costs.learn(cluster, 0, load, per_cell * load.cells, model);
  };
  const auto expected_per_cell = [&](int cluster) {
    return costs.seconds(cluster, 0, model) / costs.load(cluster).cells;
  };
  for (int c = 0; c < scheme.clusters(); ++c) run(c, 1 + c);
  for (int c = 0; c < scheme.clusters(); ++c) EXPECT_NEAR(expected_per_cell(c), 1 + c, 1e-9);
  run(0, 1000);
  EXPECT_NEAR(expected_per_cell(0), 2, 1e-9);

  const int former = scheme.clusters();
  apply_changes(scheme, std::vector(scheme.mesh().cells(), Change::refine));
  costs.follow_mesh();
  EXPECT_GT(scheme.clusters(), 5 * former);
  EXPECT_NEAR(expected_per_cell(1), 2, 1e-9);
  EXPECT_NEAR(expected_per_cell(scheme.clusters() - 1), former, 1e-9);
}

}  // namespace
}  // namespace tacet::testing
