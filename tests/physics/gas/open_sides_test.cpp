// What an open side does to the pressure of a box, and what the run says of it.
#include <gmock/gmock.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

const Keys open_blast{
    {"mesh.cells", "6 6"},    {"scheme.degree", "2"},
    {"initial.density", "1"}, {"initial.pressure", "(x - 0.5)^2 + (y - 0.5)^2 < 0.012 ? 20 : 1"},
    {"exact.pressure", "1"},  {"time.end", "4"}};

TEST(OpenSides, ThatForgetTheSurroundingsAreWarnedOfBeforeAndAfter) {
  const Summary summary = solve(gas, open_blast + Keys{{"boundary.all", "outflow"}});
  EXPECT_GT(summary.errors.back().l1, 0.02);
  EXPECT_THAT(summary.warnings,
              ElementsAre(HasSubstr("forgets the pressure"), HasSubstr("has drifted")));
}

TEST(OpenSides, AsAnInflowRestoreThePressure) {
  const Summary summary = solve(gas, open_blast + Keys{{"boundary.all", "inflow"}});
  EXPECT_LT(summary.errors.back().l1, 0.002);
  EXPECT_THAT(summary.warnings, ::testing::IsEmpty());
}

TEST(OpenSides, ThatAShockHasLeftThroughNeedNoWord) {
  EXPECT_THAT(solve("sod", {{"mesh.cells", "20 1"}, {"time.end", "0.5"}}).warnings,
              ::testing::IsEmpty());
}

}  // namespace
}  // namespace tacet::testing
