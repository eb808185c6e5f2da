// The ground comes to rest where statics puts it.
#include <gmock/gmock.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

const std::string poisson_rock =
    "[equation]\nname = elastic\n[boundary]\nall = absorbing\n"
    "[material]\ndensity = 2500\ncp = 4000\ncs = 4000 / sqrt(3)\n"
    "[output]\nsample_interval = 0.1\ndisplacement = on\n";

/// At M / (2 pi density cp^2 r), which is 1 mm.
const Keys line_explosion{
    {"mesh.cells", "21 21"},
    {"mesh.lower", "-2100 -2100"},
    {"mesh.upper", "2100 2100"},
    {"source.s.position", "0 0"},
    {"source.s.moment", "8e10*pi 8e10*pi 0"},
    {"source.s.time_function", "exp(-0.5 * (t / 0.1 - 5)^2) / (0.1 * sqrt(2 * pi))"},
    {"receivers.r", "1000 0"}};

TEST(LongLastingSources, LeaveTheirOwnRowOfCellsAtRest) {
  const RecordedRun run(poisson_rock,
                        line_explosion + Keys{{"scheme.degree", "4"}, {"time.end", "8"}});
  EXPECT_NEAR(run.csv("receivers/r.csv")["displacement_x"].back(), 1e-3, 0.01e-3);
  EXPECT_THAT(run.summary().warnings, ::testing::IsEmpty());
}

TEST(LongLastingSources, GiveMogisUplift) {
  const RecordedRun run(poisson_rock, {{"mesh.cells", "9 9 7"},
                                       {"mesh.lower", "-4500 -4500 -7000"},
                                       {"mesh.upper", "4500 4500 0"},
                                       {"boundary.z_upper", "free_surface"},
                                       {"define.m", "1e-3 * pi * 2500 * 4000^2 * 2500^2 / 0.75"},
                                       {"source.s.position", "0 0 -2500"},
                                       {"source.s.moment", "m m m 0 0 0"},
                                       {"source.s.time_function",
                                        "exp(-0.5 * (t / 0.4 - 5)^2) / (0.4 * sqrt(2 * pi))"},
                                       {"receivers.r", "0 0 0"},
                                       {"time.end", "8"}});
  EXPECT_NEAR(run.csv("receivers/r.csv")["displacement_z"].back(), 1e-3, 0.03e-3);
}

TEST(LastingSources, WarnOfReceiversWithinFourCellsIn3D) {
  const Keys keys{{"mesh.cells", "11 11 11"},
                  {"mesh.lower", "-1100 -1100 -1100"},
                  {"mesh.upper", "1100 1100 1100"},
                  {"boundary.all", "outflow"},
                  {"source.s.position", "0 0 0"},
                  {"source.s.moment", "0 0 0 1 0 0"},
                  {"source.s.time_function", "1"},
                  {"receivers.near", "500 500 0"},
                  {"receivers.far", "700 500 0"},
                  {"time.end", "4"},
                  {"time.steps", "0"}};
  EXPECT_THAT(solve(poisson_rock, keys).warnings,
              ::testing::Contains(::testing::HasSubstr("displacement at near may creep")));
  EXPECT_THAT(solve(poisson_rock, keys + Keys{{"time.end", "1"}}).warnings,
              ::testing::Each(::testing::Not(::testing::HasSubstr("creep"))));
}

TEST(LastingSources, WithoutRoomAreWarnedOf) {
  for (const Keys& keys :
       {Keys{{"scheme.degree", "1"}},
        Keys{{"refine.levels", "1"}, {"refine.region", "max(abs(x), abs(y)) < 50"}}}) {
    EXPECT_THAT(
        solve(poisson_rock, line_explosion + keys + Keys{{"time.end", "2"}, {"time.steps", "1"}})
            .warnings,
        ::testing::Contains(::testing::HasSubstr("creep")));
  }
}

}  // namespace
}  // namespace tacet::testing
