// Contacts and strong shocks must be as clean as in a good finite-volume code.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "support/riemann.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

TEST(Fronts, ARestingContactIsExact) {
  for (const char* method : all_methods) {
    const Keys keys{{"mesh.cells", "8 1"},
                    {"scheme.method", method},
                    {"initial.density", "x > 0.25 && x < 0.7 ? 20 : 1"},
                    {"initial.velocity_y", "x < 0.5 ? 0.3 : -1"},
                    {"initial.pressure", "1"}};
    const auto start = RecordedRun(gas, keys + Keys{{"time.end", "0"}}).nodes();
    const auto change_under = [&](const char* flux) {
      const auto end =
          RecordedRun(gas, keys + Keys{{"time.end", "1"}, {"scheme.flux", flux}}).nodes();
      double largest = start.size() == end.size() ? 0 : 1;
      for (int i = 0; i < std::min(count(start), count(end)); ++i) {
        for (int v = 0; v < 4; ++v)
          largest = std::max(largest, std::abs(end[i].primitive[v] - start[i].primitive[v]));
      }
      return largest;
    };
    EXPECT_LT(change_under(""), 1e-11) << method;
    EXPECT_GT(change_under("rusanov"), 0.1) << method;
  }
}

TEST(LongFronts, AMovingContactOvershootsByUnderThreePercent) {
  struct Contact {
    int degree;
    int cells;
    double speed;
    double heavy;
    double end;
  };
  for (const auto [degree, cells, speed, heavy, end] : {Contact{3, 160, 0.1, 2, 1},
                                                        {3, 40, 0.1, 2, 0.4},
                                                        {3, 40, 3, 2, 2},
                                                        {3, 40, -0.1, 1.1, 2},
                                                        {3, 40, 0.3, 1.05, 2},
                                                        {3, 37, 0.3, 1.01, 2},
                                                        {2, 37, -1, 1.0001, 1},
                                                        {3, 40, 0.01, 1000, 5},
                                                        {1, 40, 0.1, 2, 2},
                                                        {2, 40, 1, 10, 1},
                                                        {5, 20, 0.1, 2, 2}}) {
    Columns line =
        RecordedRun(gas, {{"mesh.cells", fmt::format("{} 1", cells)},
                          {"scheme.degree", std::to_string(degree)},
                          {"initial.density", fmt::format("abs(x - 0.5) < 0.25 ? {} : 1", heavy)},
                          {"initial.velocity_x", fmt::format("{}", speed)},
                          {"initial.pressure", "1"},
                          {"time.end", fmt::format("{}", end)},
                          {"output.line", "0 0.5 1 0.5 4000"}})
            .csv("line.csv");
    const auto [low, high] = std::ranges::minmax(line["density"]);
    EXPECT_NEAR(low, 1, 0.03 * (heavy - 1)) << degree << ", " << cells << " cells, speed " << speed;
    EXPECT_NEAR(high, heavy, 0.03 * (heavy - 1))
        << degree << ", " << cells << " cells, speed " << speed;
  }
}

/// The gas streams along the shock, and enters through an open side.
TEST(LongFronts, AShockThatIsCrossedByTheFlowStaysPlaneAndInItsPlace) {
  const RecordedRun run(gas, {{"mesh.cells", "4 40"},
                              {"mesh.upper", "0.1 1"},
                              {"boundary.all", "outflow"},
                              {"initial.density", "y > 0.8 ? 0.5323 : 0.138"},
                              {"initial.velocity_x", "1.206"},
                              {"initial.velocity_y", "y > 0.8 ? 0 : 1.206"},
                              {"initial.pressure", "y > 0.8 ? 0.3 : 0.029"},
                              {"time.end", "0.8"}});
  std::map<double, std::vector<double>> rows;
  for (const auto& node : run.nodes()) rows[node.position[1]].push_back(node.primitive[0]);
  for (const auto& [y, densities] : rows) {
    ASSERT_NEAR(std::ranges::min(densities), std::ranges::max(densities), 1e-10) << y;
    // A shock that starts as a sharp jump leaves a little heat where it was.
    if (std::abs(y - 0.4623) < 0.008 || y > 0.75) continue;
    ASSERT_NEAR(densities[0], y > 0.4623 ? 0.5323 : 0.138, 0.012) << y;
  }
}

TEST(Fronts, OnlyTheFluxesOfAnEquationCanBeChosen) {
  EXPECT_EQ(settings_of("vortex").find("scheme.flux")->value, "rusanov");
  EXPECT_EQ(settings_of("sod").find("scheme.flux")->value, "hllc");
  EXPECT_THAT(refusal_of("advection", {{"scheme.flux", "hllc"}}), ::testing::HasSubstr("rusanov"));
  EXPECT_THAT(refusal_of("plane-wave", {{"scheme.degree", "2"}, {"scheme.flux", "rusanov"}}),
              ::testing::HasSubstr("its own"));
}

/// Nearly isothermal streams at Mach 40 leave a layer of density 890 between two shocks.
TEST(LongFronts, CollidingStreamsGetTheirDensity) {
  for (const auto& [method, cells] :
       {std::pair{"ader-dg", "7 1"}, {"ader-dg", "8 1"}, {"muscl-hancock", "7 1"}}) {
    Columns line = RecordedRun(gas, {{"equation.gamma", "1.001"},
                                     {"mesh.cells", cells},
                                     {"mesh.lower", "-0.175 0"},
                                     {"mesh.upper", "0.175 1"},
                                     {"scheme.method", method},
                                     {"boundary.x_lower", "inflow"},
                                     {"boundary.x_upper", "inflow"},
                                     {"initial.density", "1"},
                                     {"initial.velocity_x", "x < 0 ? 40 : -40"},
                                     {"initial.pressure", "1 / gamma"},
                                     {"time.end", "1"},
                                     {"output.line", "-0.03 0.5 0.03 0.5 100"}})
                       .csv("line.csv");
    EXPECT_THAT(line["density"], ::testing::Each(::testing::DoubleNear(890, 45)))
        << method << cells;
  }
}

TEST(Fronts, MoreSubcellsGiveSharperShocks) {
  const ExactRiemann exact({1, 0, 1}, {0.125, 0, 0.1});
  double before = 1;
  for (const std::string subcells : {"7", "8", "auto"}) {
    const RecordedRun run("sod", {{"mesh.cells", "20 1"}, {"limiter.subcells", subcells}});
    double error = 0;
    for (const auto& node : run.nodes()) {
      const double speed = (node.position[0] - 0.5) / run.summary().time;
      error += node.volume * std::abs(node.primitive[0] - exact.at(speed).density);
    }
    EXPECT_LT(error, before) << subcells;
    before = error;
  }
  for (const char* subcells : {"6", "11"})
    EXPECT_NE(refusal_of("sod", {{"limiter.subcells", subcells}}).find("from 7 to 10"),
              std::string::npos);
}

/// Quirk's test: a Mach 20 shock runs along the grid into gas with a faint ripple across it.
TEST(LongFronts, AStrongShockDoesNotBuckle) {
  for (const auto& [method, degree, cells] : {std::tuple{"ader-dg", "3", "30 2"},
                                              {"muscl-hancock", "2", "40 2"},
                                              {"godunov", "2", "40 2"},
                                              {"godunov", "0", "200 10"}}) {
    const RecordedRun run(gas, {{"mesh.cells", cells},
                                {"mesh.upper", "20 1"},
                                {"scheme.method", method},
                                {"scheme.degree", degree},
                                {"boundary.x_lower", "inflow"},
                                {"boundary.x_upper", "outflow"},
                                {"initial.density", "x < 1 ? 8.2963 : 1.4 + 1e-6 * sin(1e4 * y^2)"},
                                {"initial.velocity_x", "x < 1 ? 16.625 : 0"},
                                {"initial.pressure", "x < 1 ? 466.5 : 1"},
                                {"time.end", "0.9"}});
    double across = 0;
    for (const auto& node : run.nodes()) across = std::max(across, std::abs(node.primitive[2]));
    EXPECT_LT(across, 1e-4) << method << degree;
  }
}

}  // namespace
}  // namespace tacet::testing
