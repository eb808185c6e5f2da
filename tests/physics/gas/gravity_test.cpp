#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

double mass_change(const Summary& summary) {
  return std::abs(summary.final_totals[0] / summary.initial_totals[0] - 1);
}

TEST(Gravity, NoMassPassesAWall) {
  for (const char* method : all_methods) {
    for (const char* flux : {"rusanov", "hllc"}) {
      const Summary summary = solve(gas, {{"mesh.cells", "4 3"},
                                          {"scheme.method", method},
                                          {"scheme.flux", flux},
                                          {"scheme.degree", "2"},
                                          {"equation.gravity", "-3 2"},
                                          {"boundary.all", "wall"},
                                          {"refine.levels", "1"},
                                          {"refine.region", "x + y < 0.4"},
                                          {"initial.density", "x < 0.4 ? 1 : 3"},
                                          {"initial.pressure", "y < 0.4 ? 1 : 0.2"},
                                          {"time.end", "0.4"}});
      EXPECT_LT(mass_change(summary), 1e-12) << method << flux;
    }
  }
}

/// 20 km of air at rest, in SI units, with a temperature that falls by 5 K per km. Sound goes up
/// and down it ten times.
Keys atmosphere(const std::string& method, const char* ceiling, bool upside_down) {
  const std::string floor_key = upside_down ? "boundary.x_upper" : "boundary.x_lower";
  const std::string ceiling_key = upside_down ? "boundary.x_lower" : "boundary.x_upper";
  return {{"mesh.cells", "12 1"},
          {"mesh.upper", "20000 2000"},
          {"scheme.method", method},
          {"equation.gravity", upside_down ? "9.81 0" : "-9.81 0"},
          {floor_key, "wall"},
          {ceiling_key, ceiling},
          {"define.cooling", upside_down ? "1 - 0.005 * (20000 - x) / 290" : "1 - 0.005 * x / 290"},
          {"define.p", "1e5 * cooling^(9.81 / 287 / 0.005)"},
          {"exact.density", "p / (287 * 290 * cooling)"},
          {"exact.velocity_x", "0"},
          {"exact.pressure", "p"},
          {"time.end", "1300"}};
}

TEST(LongGravity, AnAtmosphereStaysAtRestUnderALidOrTheSky) {
  for (const char* ceiling : {"wall", "outflow"}) {
    for (const bool upside_down : {false, true}) {
      const auto wind = [&](const std::string& method, const Keys& keys) {
        const Summary summary = solve(gas, atmosphere(method, ceiling, upside_down) + keys);
        EXPECT_EQ(summary.troubled_cells_max, 0);
        EXPECT_LT(mass_change(summary), ceiling == std::string("wall") ? 1e-12 : 1e-5);
        return summary.errors.at(1).linf;
      };
      SCOPED_TRACE(fmt::format("{}, upside down {}", ceiling, upside_down));
      EXPECT_LT(wind("ader-dg", {{"scheme.limiter", "off"}}), 1e-3);
      EXPECT_LT(wind("ader-dg", {}), 1e-3);
      EXPECT_LT(wind("muscl-hancock", {}), 0.05);
      EXPECT_LT(wind("godunov", {}), 0.05);
    }
  }
}

/// Its kinetic energy grows to 200,000 times the internal one.
const Keys cold_fall{{"mesh.cells", "1 32"},
                     {"mesh.upper", "1/32 1"},
                     {"equation.gravity", "0 -1"},
                     {"exact.density", "1 + 0.5 * sin(2 * pi * (y + t^2 / 2))"},
                     {"exact.velocity_y", "-t"},
                     {"exact.pressure", "1e-6"},
                     {"time.end", "1"}};

const Keys short_steps{{"time.max_step", "2e-3"}};

TEST(Gravity, BoundsTheStepOfAColdGas) {
  for (const char* method : all_methods) {
    const Summary summary = solve(gas, cold_fall + Keys{{"scheme.method", method}});
    EXPECT_LT(summary.errors.at(0).linf, 0.02) << method;
    EXPECT_LT(summary.errors.at(2).linf, 1e-7) << method;
  }
}

TEST(Gravity, AFreeFallDoesNotWakeTheLimiter) {
  const Summary summary = solve(gas, cold_fall + short_steps);
  EXPECT_EQ(summary.troubled_cells_max, 0);
  EXPECT_LT(summary.errors.at(0).linf, 1e-5);
  EXPECT_LT(summary.errors.at(2).linf, 1e-9);
}

TEST(LongGravity, AFreeFallTakesNothingFromThePressureOfFiniteVolumes) {
  for (const char* method : {"muscl-hancock", "godunov"}) {
    const Summary summary = solve(gas, cold_fall + short_steps + Keys{{"scheme.method", method}});
    EXPECT_LT(summary.errors.at(0).linf, 0.02) << method;
    EXPECT_LT(summary.errors.at(2).linf, 1e-9) << method;
  }
}

/// The density is far smaller than the energy in such units, and must converge all the same.
TEST(Gravity, PicardsIterationDoesNotDependOnTheUnits) {
  const auto error = [](const char* speed) {
    return solve(gas, {{"scheme.predictor", "picard"},
                       {"scheme.limiter", "off"},
                       {"mesh.cells", "6 1"},
                       {"define.v", speed},
                       {"equation.gravity", "0 -v^2"},
                       {"exact.density", "2 + sin(2 * pi * (x - v * t))"},
                       {"exact.velocity_x", "v"},
                       {"exact.pressure", "v^2"},
                       {"time.end", "0.2 / v"}})
        .errors[0]
        .l2;
  };
  EXPECT_NEAR(error("1e7") / error("1"), 1, 1e-9);
  EXPECT_NEAR(error("1e-7") / error("1"), 1, 1e-9);
}

}  // namespace
}  // namespace tacet::testing
