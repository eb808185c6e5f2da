#include <gmock/gmock.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

TEST(Integrals, HaveTheirExactValuesAtEachStep) {
  const Keys wave{{"mesh.cells", "8 2"},
                  {"initial.density", "1 + 0.5 * sin(2 * pi * x)"},
                  {"initial.velocity_x", "2"},
                  {"initial.pressure", "1"},
                  {"time.end", "0.1"},
                  {"integrals.Phase", "density * cos(2 * pi * x)"},
                  {"integrals.late", "t * y"},
                  {"define.kinetic", "momentum_x * speed / 2"},
                  {"integrals.heat", "energy - kinetic"}};
  for (const Keys& more :
       {Keys{}, Keys{{"time.window", "4"}, {"run.engine", "starpu"}, {"run.cells_per_task", "4"}},
        Keys{{"refine.levels", "1"}, {"refine.region", "x < 0.3 + t"}, {"time.local", "on"}}}) {
    const Columns rows = RecordedRun(gas, wave + more).csv("integrals.csv");
    for (int i = 0; i < count(rows.at("time")); ++i) {
      const double time = rows.at("time")[i];
      EXPECT_NEAR(rows.at("Phase")[i], -0.25 * std::sin(4 * std::numbers::pi * time), 1e-5);
      EXPECT_NEAR(rows.at("late")[i], time / 2, 1e-15);
      EXPECT_NEAR(rows.at("heat")[i], 2.5, 1e-12);
    }
  }
}

TEST(Integrals, TakeSubcellsAndMaterials) {
  const Summary tube = solve("sod", {{"time.steps", "20"}, {"integrals.mass", "density"}});
  EXPECT_GT(tube.troubled_cells_max, 0);
  EXPECT_NEAR(tube.figures.at(0).value, tube.final_totals[0], 1e-16);
  const Summary solid = solve("plane-wave", {{"time.steps", "1"},
                                             {"integrals.ratio", "cp / cp + 0 * strain_xx"},
                                             {"integrals.size", "1"}});
  EXPECT_DOUBLE_EQ(solid.figures.at(0).value, solid.figures.at(1).value);
}

TEST(Integrals, RefuseATakenNameAndAValueThatIsNotFinite) {
  EXPECT_THAT(refusal_of("sod", {{"integrals.energy", "1"}}), ::testing::HasSubstr("already"));
  EXPECT_THAT(refusal_of("sod", {{"integrals.a", "densty"}}), ::testing::HasSubstr("density"));
  EXPECT_THAT(
      [] {
        solve("sod", {{"integrals.a", "sqrt(density - 0.5)"}});
      },
      ::testing::Throws<Error>());
}

}  // namespace
}  // namespace tacet::testing
