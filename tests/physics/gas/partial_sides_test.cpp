#include <gmock/gmock.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

const std::string pipe =
    "[equation]\nname = euler\n[mesh]\ncells = 20\n[boundary]\nall = wall\nx_lower = "
    "partial\n[initial]\ndensity = 1.4\npressure = 1\n[time]\nend = 0.6\n";

TEST(PartialSide, SendsInTheWaveThatItIsGiven) {
  const Keys wave{{"define.wave", "t > x ? 1e-6 * sin(pi * (t - x) / 0.7)^6 : 0"},
                  {"exact.velocity_x", "wave"}};
  const Keys alfven{{"equation.name", "mhd"},
                    {"initial.magnetic_x", "sqrt(1.4)"},
                    {"exact.velocity_x", ""},
                    {"exact.velocity_y", "wave"}};
  for (const Keys& driver : {Keys{{"boundary.x_lower.velocity_x", "wave"}},
                             Keys{{"boundary.x_lower.pressure", "1 + 1.4 * wave"}},
                             alfven + Keys{{"boundary.x_lower.velocity_y", "wave"}}}) {
    const double fine = solve(pipe, wave + driver).errors[0].l2;
    EXPECT_GT(solve(pipe, wave + driver + Keys{{"mesh.cells", "10"}}).errors[0].l2, 12 * fine);
    EXPECT_LT(solve(pipe, wave + driver + Keys{{"scheme.method", "muscl-hancock"}}).errors[0].linf,
              2e-8);
  }
}

TEST(PartialSide, ABackPressureDrivesItsShockOrRarefaction) {
  for (const double pressure : {3.0, 0.5}) {
    const RecordedRun run(pipe, {{"boundary.x_lower.pressure", std::to_string(pressure)},
                                 {"scheme.limiter", "on"},
                                 {"time.end", "0.4"},
                                 {"output.line", "0.05 0.15 3"}});
    const double speed = pressure > 1
                             ? (pressure - 1) * std::sqrt(2 / (2.4 * 1.4) / (pressure + 1.0 / 6))
                             : 5 * (std::pow(pressure, 1.0 / 7) - 1);
    EXPECT_THAT(run.csv("line.csv").at("pressure"),
                ::testing::Each(::testing::DoubleNear(pressure, 0.005 * pressure)));
    EXPECT_THAT(run.csv("line.csv").at("velocity_x"),
                ::testing::Each(::testing::DoubleNear(speed, 0.005)));
  }
}

TEST(PartialSide, ADuctSettlesAtItsInflowAndItsBackPressure) {
  const Keys duct{{"mesh.cells", "4"},
                  {"define.ramp", "(1 + erf(t / 5 - 4)) / 2"},
                  {"boundary.x_lower.density", "1.4 + 0.6 * ramp"},
                  {"boundary.x_lower.velocity_x", "0.4 * ramp"},
                  {"boundary.x_upper", "partial"},
                  {"boundary.x_upper.pressure", "1 + 0.2 * ramp"},
                  {"output.line", "0 1 2"},
                  {"time.end", "60"}};
  // Some sound rings on between the sides, so only their own values are steady.
  const Columns ends = RecordedRun(pipe, duct).csv("line.csv");
  EXPECT_NEAR(ends.at("velocity_x")[0], 0.4, 1e-5);
  EXPECT_NEAR(ends.at("pressure")[1], 1.2, 1e-5);
  EXPECT_NEAR(ends.at("density")[0], 2, 1e-4);
}

TEST(PartialSide, RefusesValuesThatAreMissingIdleOrUnphysical) {
  EXPECT_THAT(refusal_of(pipe), ::testing::HasSubstr("prescribes nothing"));
  const Keys given{{"boundary.x_lower.pressure", "1"}};
  EXPECT_THAT(refusal_of(pipe, given + Keys{{"boundary.x_upper.pressure", "1"}}),
              ::testing::HasSubstr("takes no such value"));
  EXPECT_THAT(refusal_of(pipe, {{"boundary.x_lower.pressure", "-1"}}),
              ::testing::HasSubstr("[boundary.x_lower] gives"));
  EXPECT_THAT(refusal_of("lamb", {{"boundary.x_lower", "partial"}}),
              ::testing::HasSubstr("needs a gas"));
}

}  // namespace
}  // namespace tacet::testing
