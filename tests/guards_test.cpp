// Where a result cannot be right, the run says so.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

TEST(Guards, AnUnstableLinearRunIsStoppedAlsoBesideASource) {
  const Keys keys{{"mesh.cells", "10 4"},
                  {"receivers.at_500m", ""},
                  {"scheme.degree", "3"},
                  {"time.rule", "fixed"},
                  {"time.end", "2"}};
  EXPECT_THAT(solve("lamb", keys + Keys{{"time.step", "0.001"}}).warnings, IsEmpty());
  const Summary summary =
      simulate(settings_of("lamb", keys + Keys{{"time.step", "0.016"}}), {.writes_results = false});
  EXPECT_EQ(summary.ending, Ending::failed);
  EXPECT_THAT(summary.message, ::testing::AllOf(HasSubstr("has grown"), HasSubstr("time.step")));
}

TEST(LongGuards, TheWeakGrowthOfHighDegreesIsWarnedOfAndThenStopped) {
  const Keys keys{{"mesh.cells", "8 1"},        {"refine.levels", "0"},
                  {"refine.variable", ""},      {"refine.region", ""},
                  {"scheme.degree", "7"},       {"boundary.all", "periodic"},
                  {"equation.velocity", "1 0"}, {"exact.u", "exp(2 * (cos(2 * pi * (x - t)) - 1))"},
                  {"time.end", "1000"}};
  const Summary summary = simulate(settings_of("advection", keys), {.writes_results = false});
  EXPECT_THAT(summary.warnings, Contains(HasSubstr("scheme.time_order")));
  EXPECT_THAT(summary.message,
              ::testing::AllOf(HasSubstr("has grown"), HasSubstr("scheme.time_order")));
  const Summary cured = solve("advection", keys + Keys{{"scheme.time_order", "3"}});
  EXPECT_THAT(cured.warnings, IsEmpty());
  EXPECT_LT(cured.errors.at(0).linf, 0.03);
}

TEST(LongGuards, AtThirdOrderInTimeTheWarningComesLater) {
  const Keys keys{
      {"mesh.cells", "2 1"}, {"scheme.degree", "6"}, {"scheme.time_order", "3"}, {"time.end", ""}};
  EXPECT_THAT(solve("plane-wave", keys + Keys{{"time.steps", "10000"}}).warnings, IsEmpty());
  EXPECT_THAT(solve("plane-wave", keys + Keys{{"time.steps", "23000"}}).warnings,
              Contains(HasSubstr("A degree of 3 or less")));
}

TEST(Guards, WhatFlowsInIsACause) {
  for (const char* kind : {"inflow", "outflow"}) {
    const Summary summary = solve("advection", {{"mesh.cells", "40 1"},
                                                {"refine.levels", "0"},
                                                {"exact.u", ""},
                                                {"initial.u", "x < 0.025"},
                                                {"inflow.u", "exp(20 * t)"},
                                                {"boundary.all", "outflow"},
                                                {"boundary.x_lower", kind},
                                                {"equation.velocity", "1 0"},
                                                {"time.end", "1"}});
    EXPECT_GT(summary.final_totals[0], 30 * summary.initial_totals[0]) << kind;
  }
}

TEST(Guards, ABurstWithinOneStepIsACause) {
  const Summary summary = solve("lamb", {{"mesh.cells", "4 2"},
                                         {"scheme.degree", "2"},
                                         {"source.hammer.force", "0 0"},
                                         {"boundary.x_lower", "inflow"},
                                         {"inflow.velocity_y", "1e-6 + (abs(t - 0.505) < 0.004)"},
                                         {"time.rule", "fixed"},
                                         {"time.step", "0.01"}});
  EXPECT_THAT(summary.warnings, Contains(HasSubstr("does not resolve")));
  EXPECT_THAT(summary.warnings, Contains(HasSubstr("receivers at_500m and at_1000m")));
}

TEST(Guards, AnInterfaceInsideACellIsWarnedOf) {
  const auto warnings = [](const char* speed, const char* method) {
    return solve("lamb", {{"mesh.cells", "2 10"},
                          {"receivers.at_500m", ""},
                          {"receivers.at_1000m", ""},
                          {"scheme.degree", "2"},
                          {"scheme.method", method},
                          {"material.cs", speed},
                          {"time.steps", "1"}})
        .warnings;
  };
  EXPECT_THAT(warnings("y > -400 ? 200 : 1200", "ader-dg"), IsEmpty());
  EXPECT_THAT(warnings("700 - 500 * tanh((y + 410) / 50)", "ader-dg"), IsEmpty());
  EXPECT_THAT(warnings("y > -440 ? 200 : 1200", "godunov"), IsEmpty());
  EXPECT_THAT(warnings("y > -450 ? 200 : 1200", "godunov"), Contains(HasSubstr("inside a cell")));
  EXPECT_THAT(warnings("abs(y + 430) < 8 ? 200 : 1200", "ader-dg"),
              Contains(HasSubstr("inside a cell")));
  EXPECT_THAT(warnings("y > -402 ? 200 : 1200", "ader-dg"), Contains(HasSubstr(", -402)")));
}

const Keys small_charge{{"mesh.cells", "5 5"},
                        {"scheme.degree", "2"},
                        {"refine.levels", "3"},
                        {"refine.variable", "pressure"},
                        {"define.radius", "0.5 / 135"},
                        {"initial.density", "1"},
                        {"time.end", "0"}};

Keys charge_at(double x, double y) {
  return {{"initial.pressure",
           fmt::format("(x - {})^2 + (y - {})^2 < radius^2 ? 0.4 / (pi * radius^2) : 1e-5", x, y)}};
}

TEST(Guards, AChargeAsSmallAsTheFinestCellIsFoundWhereverItLies) {
  std::mt19937 random(11);
  std::uniform_real_distribution place(0.1, 0.9);
  for (int trial = 0; trial < 8; ++trial) {
    const Keys charge = trial == 0 ? charge_at(0.4, 0.6) : charge_at(place(random), place(random));
    const Summary summary = solve(gas, small_charge + charge);
    EXPECT_NEAR(summary.initial_totals[3], 1, 0.12) << charge.begin()->second;
    EXPECT_LT(summary.cells, 800);
  }
}

TEST(LongGuards, AChargeThatMayBeLostIsWarnedOf) {
  const Keys keys = small_charge + charge_at(0.4, 0.6);
  EXPECT_THAT(
      solve(gas, keys + Keys{{"refine.variable", ""}, {"refine.region", "x < 0.05"}}).warnings,
      Contains(HasSubstr("between the points")));
  EXPECT_THAT(solve(gas, keys + Keys{{"refine.levels", "9"},
                                     {"mesh.cells", "3 3"},
                                     {"initial.pressure", "1 + radius * x"},
                                     {"refine.variable", "density"}})
                  .warnings,
              Contains(HasSubstr("level 6 of 9")));
}

TEST(Guards, ValuesBetweenTheNodesArePositive) {
  Columns line = RecordedRun(gas, {{"mesh.cells", "2 1"},
                                   {"scheme.limiter", "off"},
                                   {"initial.density", "x < 0.4 ? 1e-3 : 1"},
                                   {"initial.pressure", "x < 0.1 ? 1 : 1e-3"},
                                   {"time.end", "0"},
                                   {"output.line", "0 0.5 1 0.5 500"}})
                     .csv("line.csv");
  EXPECT_GT(std::ranges::min(line["density"]), 0);
  EXPECT_GT(std::ranges::min(line["pressure"]), 0);
}

}  // namespace
}  // namespace tacet::testing
