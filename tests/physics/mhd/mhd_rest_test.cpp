// Fields that must stay as they are, and fields that are far stronger than their gas.
#include <gmock/gmock.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

const Keys magnetised{{"equation.name", "mhd"}};

TEST(MhdAtRest, ADriftAlongALoopMakesNoFieldAlongIt) {
  const Keys loop = magnetised + Keys{{"mesh.cells", "5 4"},
                                      {"define.r", "max(1e-9, sqrt((x - 0.5)^2 + (y - 0.5)^2))"},
                                      {"define.b", "r < 0.3 ? 1e-3 / r : 0"},
                                      {"initial.density", "1"},
                                      {"initial.pressure", "1"},
                                      {"initial.velocity_x", "2"},
                                      {"initial.velocity_y", "1"},
                                      {"initial.velocity_z", "-1.3"},
                                      {"initial.magnetic_x", "(0.5 - y) * b"},
                                      {"initial.magnetic_y", "(x - 0.5) * b"},
                                      {"exact.magnetic_z", "0"},
                                      {"time.end", "0.05"}};
  for (const char* method : all_methods) {
    for (const Keys& keys : {Keys{}, Keys{{"scheme.flux", "rusanov"}},
                             Keys{{"mesh.cells", "4 3 1"}, {"scheme.degree", "2"}}})
      EXPECT_LT(solve(gas, loop + keys + Keys{{"scheme.method", method}}).errors.back().linf, 1e-14)
          << method;
  }
}

TEST(LongMhdAtRest, ALevelFieldHoldsUpHalfOfAnAtmosphere) {
  const Keys held = magnetised + Keys{{"equation.gravity", "0 -1"},
                                      {"mesh.cells", "1 8"},
                                      {"mesh.upper", "1 8"},
                                      {"boundary.y_lower", "wall"},
                                      {"boundary.y_upper", "wall"},
                                      {"exact.density", "exp(-y / 2)"},
                                      {"exact.pressure", "exp(-y / 2)"},
                                      {"exact.magnetic_z", "sqrt(2 * exp(-y / 2))"},
                                      {"time.end", "100"}};
  for (const char* method : all_methods)
    EXPECT_LT(solve(gas, held + Keys{{"scheme.method", method}}).errors[0].linf, 0.01) << method;
}

const Keys force_free = magnetised + Keys{{"mesh.cells", "8 8"},
                                          {"scheme.limiter", "off"},
                                          {"exact.density", "1"},
                                          {"exact.pressure", "0.025"},
                                          {"exact.magnetic_x", "cos(2 * pi * y)"},
                                          {"exact.magnetic_y", "sin(2 * pi * x)"},
                                          {"exact.magnetic_z", "sin(2 * pi * y) + cos(2 * pi * x)"},
                                          {"time.end", "10"}};

TEST(LongMhdAtRest, AForceFreeFieldRestsOrIsWarnedOf) {
  const Summary cold = solve(gas, force_free);
  EXPECT_GT(cold.errors[0].linf, 0.1);
  EXPECT_THAT(cold.warnings,
              ::testing::ElementsAre(HasSubstr("spoil the density"), HasSubstr("less entropy"),
                                     HasSubstr("has changed by")));
  const Summary warm = solve(gas, force_free + Keys{{"exact.pressure", "1"}});
  EXPECT_LT(warm.errors[0].linf, 0.01);
  EXPECT_THAT(warm.warnings, IsEmpty());
  const Keys finer{{"exact.pressure", "0.01"}, {"scheme.degree", "5"}};
  EXPECT_LT(solve(gas, force_free + finer).errors[0].linf, 0.01);
}

TEST(MhdAtRest, AStrongFieldUnderRusanovsFluxIsWarnedOf) {
  EXPECT_THAT(
      solve(gas, force_free + Keys{{"scheme.flux", "rusanov"}, {"time.steps", "1"}}).warnings,
      Contains(HasSubstr("Use scheme.flux = hlld")));
}

/// No wave is faster than 60, and a collapse of the step would take thousands more.
TEST(LongMhdAtRest, ABlastInAStrongFieldLeavesThroughOpenSides) {
  const Summary summary = solve(
      gas, magnetised + Keys{{"mesh.cells", "16 16"},
                             {"boundary.all", "outflow"},
                             {"initial.density", "1"},
                             {"initial.pressure", "(x - 0.5)^2 + (y - 0.5)^2 < 0.01 ? 1000 : 0.1"},
                             {"initial.magnetic_x", "sqrt(1000)"},
                             {"initial.magnetic_y", "sqrt(1000)"},
                             {"time.end", "0.025"}});
  EXPECT_LT(summary.steps, 3000);
}

}  // namespace
}  // namespace tacet::testing
