#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

TEST(LongAdaptation, TotalsHoldThroughHundredsOfMeshChangesWithTheLimiterOn) {
  const Summary summary = solve("sedov2d", {{"mesh.cells", "9 7"},
                                            {"time.local", "off"},
                                            {"boundary.all", "periodic"},
                                            {"scheme.degree", "2"},
                                            {"define.width", "0.1"},
                                            {"initial.velocity_x", "1"},
                                            {"initial.velocity_y", "0.3"},
                                            {"refine.every", "1"},
                                            {"time.end", "0.45"}});
  EXPECT_GT(summary.mesh_changes, 200);
  EXPECT_GT(summary.troubled_cells_max, 50);
  EXPECT_LT(drift_of(summary), 1e-12);
}

TEST(Adaptation, TheMeshFollowsAMovingRegionAndCoarsensBehindIt) {
  const RecordedRun run("wave2d",
                        {{"mesh.cells", "9 9"},
                         {"scheme.degree", "2"},
                         {"refine.levels", "2"},
                         {"time.end", "0.06"},
                         {"refine.region", "abs(x - 0.2 - 10 * t) < 0.05 && abs(y - 0.5) < 0.05"}});
  for (const auto& node : run.nodes()) {
    const auto [x, y, z] = node.position;
    EXPECT_TRUE(node.level == 2 || std::abs(x - 0.8) > 0.02 || std::abs(y - 0.5) > 0.04)
        << x << ' ' << y;
    EXPECT_TRUE(node.level == 0 || x > 0.5) << x << ' ' << y;
  }
  EXPECT_LT(drift_of(run.summary()), 1e-12);
  EXPECT_LT(run.summary().errors.at(0).l2, 1e-3);
}

TEST(Adaptation, TheInitialMeshFitsTheInitialData) {
  for (const char* jump :
       {"x < 0.5 ? 1 : 0.125", "x < 0.53 ? 1 : 0.125"}) {  // on a face, and within a cell
    const RecordedRun run("sod", {{"mesh.cells", "10 1"},
                                  {"refine.levels", "2"},
                                  {"refine.variable", "density"},
                                  {"initial.density", jump},
                                  {"initial.pressure", "1"},
                                  {"time.steps", "0"}});
    const double place = jump[7] == '3' ? 0.53 : 0.5;
    for (const auto& node : run.nodes()) {
      const double away = std::abs(node.position[0] - place);
      EXPECT_TRUE(away > 0.015 || node.level == 2) << node.position[0];
      EXPECT_TRUE(away < 0.3 || node.level == 0) << node.position[0];
    }
  }
}

TEST(Adaptation, AShockStaysInsideTheFinestCells) {
  for (const char* end : {"0.05", "0.11", "0.17"}) {
    const RecordedRun run("sod", {{"mesh.cells", "12 1"},
                                  {"mesh.upper", "1 1"},
                                  {"refine.levels", "2"},
                                  {"scheme.degree", "1"},
                                  {"time.end", end}});
    const double shock = 0.5 + 1.7522 * std::stod(end);  // followed by its troubled cells alone
    for (const auto& node : run.nodes())
      EXPECT_TRUE(node.level == 2 || std::abs(node.position[0] - shock) > 0.009) << end;
  }
}

TEST(Adaptation, CellsDoNotFlickerRoundAFeatureAtRest) {
  for (const char* degree : {"0", "1", "3"}) {
    const Summary summary = solve("advection", {{"equation.velocity", "1e-9 0"},
                                                {"time.rule", "fixed"},
                                                {"time.step", "0.001"},
                                                {"time.steps", "30"},
                                                {"refine.every", "1"},
                                                {"scheme.degree", degree}});
    EXPECT_GT(summary.cells_per_level.at(2), 0);
    EXPECT_LE(summary.mesh_changes, 2) << degree;
  }
}

TEST(LongAdaptation, AFollowedHillIsAsAccurateAsOnAMuchFinerMesh) {
  const Summary adaptive = solve("advection");
  const Summary uniform = solve("advection", {{"refine.levels", "0"}, {"mesh.cells", "18 18"}});
  EXPECT_LT(adaptive.errors.at(0).l2, uniform.errors.at(0).l2);
  EXPECT_LT(adaptive.cells, 81 * 81 / 5);
  EXPECT_LT(drift_of(adaptive), 1e-12);
}

TEST(Adaptation, RefinedCellsTakeTheirMaterialAfresh) {
  const RecordedRun run("plane-wave", {{"mesh.cells", "3 3"},
                                       {"scheme.degree", "1"},
                                       {"material.density", "2 + sin(20 * x)"},
                                       {"refine.levels", "1"},
                                       {"refine.region", "t > 0 && x < 0.5"},
                                       {"refine.every", "1"},
                                       {"time.steps", "3"}});
  EXPECT_EQ(run.summary().mesh_changes, 1);
  for (const auto& node : run.nodes())
    EXPECT_NEAR(node.primitive[5], 2 + std::sin(20 * node.position[0]), 1e-13);
}

TEST(Refinement, FollowsAFormulaOfTheVariables) {
  const Keys hill{{"refine.levels", "1"}, {"time.steps", "12"}, {"scheme.degree", "2"}};
  const Summary named = solve("advection", hill);
  EXPECT_EQ(solve("advection", hill + Keys{{"refine.variable", "3 - 2 * u"}}).checksum,
            named.checksum);
  const Summary half = solve("advection", hill + Keys{{"refine.variable", "x > 0.67 ? u : 0"},
                                                      {"refine.threshold", "0.5"}});
  EXPECT_LT(half.cells, named.cells);
  // Its round-off is no feature.
  const Keys even{{"mesh.cells", "3 3"},      {"initial.density", "1 + 0.1 * sin(2 * pi * x)"},
                  {"initial.pressure", "1"},  {"scheme.limiter", "off"},
                  {"scheme.flux", "hllc"},    {"refine.variable", "velocity_x + velocity_y"},
                  {"refine.threshold", "0.2"}};
  EXPECT_EQ(solve(gas, hill + even).cells, 9);
}

}  // namespace
}  // namespace tacet::testing
