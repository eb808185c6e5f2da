// The step size must know of everything that drives the solution.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "engines/engine.hpp"
#include "support/solve.hpp"
#include "tacet/detail/pde.hpp"

namespace tacet::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

double energy_added(const Summary& summary) {
  return summary.final_totals.back() - summary.initial_totals.back();
}

const Keys burst_in_cold_gas{
    {"mesh.cells", "15 15"},
    {"mesh.lower", "-1 -1"},
    {"boundary.all", "wall"},
    {"initial.density", "1"},
    {"initial.pressure", "1e-5"},
    {"source.star.position", "0 0"},
    {"source.star.strength", "0 0 0 1"},
    {"source.star.time_function", "exp(-((t - 0.02) / 0.005)^2) / (0.005 * sqrt(pi))"},
    {"time.end", "0.3"}};

TEST(LongDrivers, ABurstFromAPointSourceMakesSedovsBlast) {
  for (const char* method : {"ader-dg", "muscl-hancock"}) {
    const RecordedRun run(
        gas, burst_in_cold_gas + Keys{{"scheme.method", method}, {"output.line", "0 0 1 0 1001"}});
    EXPECT_NEAR(energy_added(run.summary()), 1, 1e-6) << method;
    const std::vector<double> density = run.csv("line.csv")["density"];
    const auto front =
        std::find_if(density.rbegin(), density.rend(), [](double d) { return d > 2.5; });
    EXPECT_NEAR(1e-3 * (density.rend() - front), 1.004 * std::sqrt(0.28), 0.025) << method;
  }
}

// In cold gas the first step is long, and spans the burst's whole rising tail.
TEST(Drivers, ASourceMissesItsEnergyOnlyByGausssRuleOverEachStep) {
  const RecordedRun run(
      gas, burst_in_cold_gas + Keys{{"scheme.method", "muscl-hancock"}, {"mesh.cells", "5 5"}});
  const std::vector<double> times = run.csv("integrals.csv")["time"];
  const Rule rule = gauss_rule(3);
  double sum = 0;
  for (int step = 1; step < count(times); ++step) {
    for (int i = 0; i < 3; ++i) {
      const double t = std::lerp(times[step - 1], times[step], rule.points[i]);
      sum += rule.weights[i] * (times[step] - times[step - 1]) *
             std::exp(-std::pow((t - 0.02) / 0.005, 2)) / (0.005 * std::sqrt(std::numbers::pi));
    }
  }
  EXPECT_NEAR(energy_added(run.summary()), sum, 1e-11);
  EXPECT_GT(std::abs(sum - 1), 1e-7);
}

TEST(Drivers, ASourceDeliversItsEnergyHoweverBriefOrSteady) {
  for (const char* function :
       {"t < 1e-8 ? 1e8 : 0", "t > 0.011 && t < 0.0111 ? 1e4 : 0", "50", "5000 * t"}) {
    const Summary summary =
        solve(gas, burst_in_cold_gas + Keys{{"mesh.cells", "5 5"},
                                            {"initial.pressure", "1e-12"},
                                            {"source.star.time_function", function},
                                            {"time.end", "0.02"}});
    EXPECT_NEAR(energy_added(summary), 1, 2e-3) << function;
  }
}

TEST(Drivers, WhatTheScanMissesIsWarnedOfAndMaxStepFindsIt) {
  const Keys keys =
      burst_in_cold_gas + Keys{{"mesh.cells", "1 1"},
                               {"source.star.time_function", "abs(t - 0.30004) < 2e-5 ? 2.5e4 : 0"},
                               {"time.end", "8192 * 1e-4"},
                               {"time.steps", "30020"}};
  EXPECT_THAT(solve(gas, keys).warnings, Contains(HasSubstr("time.max_step")));
  const RecordedRun run(gas, keys + Keys{{"time.max_step", "1e-5"}});
  EXPECT_NEAR(energy_added(run.summary()), 1, 1e-6);
  EXPECT_LE(std::ranges::max(run.csv("integrals.csv")["step_size"]), 1e-5);
  EXPECT_THAT(run.summary().warnings, ::testing::IsEmpty());
  EXPECT_THAT(solve(gas, keys + Keys{{"time.end", ""}, {"time.steps", "1"}}).warnings,
              Contains(HasSubstr("time.end")));
}

const Keys hot_inlet{{"equation.gamma", "5/3"},      {"mesh.cells", "20 1"},
                     {"boundary.x_lower", "inflow"}, {"boundary.x_upper", "outflow"},
                     {"initial.density", "1"},       {"initial.pressure", "0.6"},
                     {"inflow.density", "1e-4"},     {"inflow.velocity_x", "300"},
                     {"inflow.pressure", "0.6"},     {"time.end", "0.01"}};

TEST(Drivers, ASteadyInflowBoundsEveryStep) {
  const RecordedRun run(gas, hot_inlet);
  EXPECT_LT(std::ranges::max(run.csv("integrals.csv")["step_size"]), 0.09 / (20 * 400));
  EXPECT_EQ(run.summary().checksum,
            solve(gas, hot_inlet + Keys{{"inflow.velocity_x", "300 + 0 * t"}}).checksum);
}

TEST(LongDrivers, ABriefPulseAtAnInletGetsIn) {
  for (const char* method : {"ader-dg", "muscl-hancock"}) {
    const Keys keys =
        hot_inlet + Keys{{"scheme.method", method},
                         {"inflow.density", "1"},
                         {"inflow.velocity_x", "0"},
                         {"inflow.pressure", "0.6 + 100 * exp(-((t - 0.0302) / 0.0002)^2)"},
                         {"time.end", "0.035"}};
    const double resolved =
        energy_added(solve(gas, keys + Keys{{"time.rule", "fixed"}, {"time.step", "1e-5"}}));
    EXPECT_GT(resolved, 0.1) << method;
    EXPECT_NEAR(energy_added(solve(gas, keys)) / resolved, 1, 0.03) << method;
  }
}

TEST(Drivers, AllEnginesRedoTheSameSteps) {
  const Keys keys = burst_in_cold_gas + Keys{{"mesh.cells", "5 4"},
                                             {"scheme.degree", "2"},
                                             {"refine.levels", "1"},
                                             {"refine.variable", "pressure"},
                                             {"source.star.time_function", "t < 0.03 ? 0 : 1e4"},
                                             {"initial.pressure", "1 + 0.1 * x"},
                                             {"time.end", ""},
                                             {"time.steps", "25"}};
  const Summary expected = solve(gas, keys);
  ASSERT_GT(expected.steps_redone, 0);
  ASSERT_GT(expected.mesh_changes, 0);
  for (const EngineEntry& engine : all_engines()) {
    const Summary summary = solve(gas, keys + Keys{{"run.engine", engine.name},
                                                   {"run.workers", "2"},
                                                   {"run.cells_per_task", "7"}});
    EXPECT_EQ(summary.checksum, expected.checksum) << engine.name;
    EXPECT_EQ(summary.steps_redone, expected.steps_redone) << engine.name;
  }
}

TEST(Drivers, AFixedStepAboveTheAdmissibleOneIsWarnedOf) {
  const auto warnings = [](const char* step) {
    return solve("vortex", {{"time.rule", "fixed"}, {"time.step", step}, {"time.steps", "2"}})
        .warnings;
  };
  EXPECT_THAT(warnings("0.005"), ::testing::IsEmpty());
  EXPECT_THAT(warnings("0.007"), ::testing::ElementsAre(HasSubstr("time.step is 1.")));
}

/// A damped spring whose two variables are in very different units.
template <bool Linear>
struct Spring {
  static constexpr int variables = 2;
  static constexpr bool linear = Linear;

  template <class State>
  [[nodiscard]] State source(const State& q) const {
    return {4e9 * q[1], -2e-9 * q[0] - 3.0 * q[1]};
  }
};

TEST(Drivers, TheRateOfAnySourceTermIsFoundFromItsJacobian) {
  const std::array state{simd::Real(5e9), simd::Real(1.0)};
  const std::array inverse_width{1.0, 1.0};
  const double expected = std::sqrt(2 * 8 + 3 * 3);
  EXPECT_NEAR(simd::largest(Pde<Spring<true>, 2>({}).source_rate(state, inverse_width)), expected,
              1e-12);
  EXPECT_NEAR(simd::largest(Pde<Spring<false>, 2>({}).source_rate(state, inverse_width)), expected,
              1e-6);
}

TEST(Drivers, AirOnRockWithinACellIsStable) {
  for (int degree = 1; degree <= 3; ++degree) {
    for (const char* height : {"0.36", "0.45", "0.5", "0.6"}) {
      const RecordedRun run(gas, {{"equation.name", "elastic"},
                                  {"mesh.cells", "1 3"},
                                  {"scheme.degree", std::to_string(degree)},
                                  {"scheme.limiter", "off"},
                                  {"boundary.all", "outflow"},
                                  {"define.air", fmt::format("y > {}", height)},
                                  {"material.density", "air ? 1.2 : 2700"},
                                  {"material.cp", "air ? 340 : 6000"},
                                  {"material.cs", "air ? 0 : 3464"},
                                  {"initial.velocity_y", "exp(-((y - 0.2) / 0.1)^2)"},
                                  {"time.steps", "3000"}});
      for (const auto& node : run.nodes())
        ASSERT_LT(std::abs(node.primitive[1]), 10) << degree << ", " << height;
    }
  }
}

}  // namespace
}  // namespace tacet::testing
