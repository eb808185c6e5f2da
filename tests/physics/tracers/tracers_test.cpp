// Passive tracers are carried, conserved and bounded, and leave the gas alone.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

TEST(Tracers, ASmoothOneConvergesAtTheOrderOfTheMethod) {
  for (const auto& [method, order] : {std::pair{"ader-dg", 3.8}, {"muscl-hancock", 1.7}}) {
    const auto error = [&, name = method](const char* cells) {
      return solve("wave2d",
                   {{"equation.tracers", "dye"},
                    {"exact.dye", "0.5 + 0.5 * sin(2 * pi * (x - t)) * cos(2 * pi * (y - t))"},
                    {"scheme.method", name},
                    {"mesh.cells", cells}})
          .errors.back()
          .l1;
    };
    EXPECT_GT(std::log2(error("6 6") / error("12 12")), order) << method;
  }
}

const Keys dyed_blast{{"equation.gravity", "0 -1"},
                      {"mesh.cells", "6 5"},
                      {"boundary.all", "wall"},
                      {"refine.levels", "1"},
                      {"refine.variable", "density"},
                      {"define.inside", "(x - 0.3)^2 + (y - 0.4)^2 < 0.04"},
                      {"initial.density", "inside ? 1 : 0.05"},
                      {"initial.pressure", "inside ? 2 : 0.02"},
                      {"time.end", "0.15"}};
const Keys three_dyes{{"equation.tracers", "ejecta, Stripes even"},
                      {"initial.ejecta", "inside"},
                      {"initial.stripes", "sin(20 * x) > 0 ? 3e-6 : 2e-6"},
                      {"initial.even", "0.7"}};

TEST(LongTracers, KeepTheirTotalsAndBoundsThroughShocksAndMeshChanges) {
  for (const Keys& keys :
       {Keys{}, Keys{{"time.local", "on"}}, Keys{{"scheme.degree", "5"}, {"refine.levels", "0"}},
        Keys{{"scheme.degree", "1"}, {"scheme.flux", "rusanov"}},
        Keys{{"scheme.method", "muscl-hancock"}}, Keys{{"scheme.method", "godunov"}},
        Keys{{"equation.name", "mhd"}, {"initial.magnetic_x", "0.3"}}}) {
    const RecordedRun run(gas, dyed_blast + three_dyes + keys);
    const Summary& summary = run.summary();
    const int first = count(summary.final_totals) - 3;
    for (int v = first; v < first + 3; ++v)
      EXPECT_NEAR(summary.final_totals[v] / summary.initial_totals[v], 1, 1e-13);
    for (const auto& node : run.nodes()) {
      ASSERT_NEAR(node.primitive[first], 0.5, 0.5 + 1e-12);
      ASSERT_NEAR(node.primitive[first + 1], 2.5e-6, 0.5e-6 + 1e-17);
      ASSERT_NEAR(node.primitive[first + 2], 0.7, 1e-11);
    }
  }
}

TEST(Tracers, LeaveTheGasAlone) {
  const Keys small = dyed_blast + Keys{{"scheme.degree", "2"}, {"time.end", "0.03"}};
  const auto plain = RecordedRun(gas, small).nodes();
  const auto dyed = RecordedRun(gas, small + three_dyes).nodes();
  ASSERT_EQ(dyed.size(), plain.size());
  for (int i = 0; i < count(plain); ++i) {
    for (int v = 0; v < 4; ++v) ASSERT_NEAR(dyed[i].primitive[v], plain[i].primitive[v], 1e-10);
  }
}

const Keys channel{
    {"equation.tracers", "dye"},     {"mesh.cells", "10 1"},    {"boundary.x_lower", "inflow"},
    {"boundary.x_upper", "outflow"}, {"scheme.limiter", "off"}, {"initial.density", "2"},
    {"initial.velocity_x", "1"},     {"initial.pressure", "1"}, {"time.end", "0.6"}};

TEST(Tracers, ComeInThroughABoundaryAsASharpFrontAndLeaveAgain) {
  const Keys pulse = channel + Keys{{"initial.dye", "t > 0.1 && t < 0.9 ? 5 : 0"},
                                    {"output.line", "0 0.5 1 0.5 201"}};
  const RecordedRun run(gas, pulse);
  EXPECT_NEAR(run.summary().final_totals.back(), 2 * 5 * 0.5, 0.02);
  const std::vector<double> dye = run.csv("line.csv").at("dye");
  for (int i = 0; i < count(dye); ++i)
    EXPECT_NEAR(dye[i],
                std::abs(i - 100) < 20 ? 2.5
                : i < 100              ? 5
                                       : 0,
                std::abs(i - 100) < 20 ? 2.5 + 1e-11 : 0.25)
        << i;
  EXPECT_NEAR(solve(gas, pulse + Keys{{"time.end", "2.5"}}).final_totals.back(), 0, 0.01);
}

TEST(Tracers, APointSourceAddsWhatItIsGiven) {
  const Summary summary = solve(gas, channel + Keys{{"boundary.x_lower", ""},
                                                    {"boundary.x_upper", ""},
                                                    {"source.pipe.position", "0.4 0.5"},
                                                    {"source.pipe.strength", "0 0 0 0 3"},
                                                    {"source.pipe.time_function", "1"},
                                                    {"time.end", "0.1"}});
  EXPECT_NEAR(summary.final_totals.back(), 0.3, 1e-13);
}

TEST(Tracers, BadNamesAreRefused) {
  using ::testing::HasSubstr;
  const auto refusal = [](const char* source, const char* names) {
    return refusal_of(source, {{"equation.tracers", names}});
  };
  EXPECT_THAT(refusal("sod", "dye Dye"), HasSubstr("already use the name 'dye'"));
  for (const char* name : {"energy", "gamma", "t", "velocity_z"})
    EXPECT_THAT(refusal("sod", name), HasSubstr("already use"));
  EXPECT_THAT(refusal("sod", "2"), HasSubstr("is no name"));
  EXPECT_THAT(refusal("sod", "a b c d e f g h i j k l m n o p q"), HasSubstr("at most 16"));
  EXPECT_THAT(refusal("lamb", "dye"), HasSubstr("carries no tracers"));
}

const Keys mixed = channel + Keys{{"equation.tracers", "a b c"},
                                  {"initial.a", "sin(9 * (x - t)) > 0.5"},
                                  {"initial.b", "abs(sin(9 * (x - t))) <= 0.5"},
                                  {"initial.c", "sin(9 * (x - t)) < -0.5"},
                                  {"source.pipe.position", "0.43 0.5"},
                                  {"source.pipe.strength", "1 1 0 3 0 1 0"},
                                  {"source.pipe.time_function", "1"},
                                  {"time.end", "0.3"},
                                  {"output.line", "0 0.5 1 0.5 300"}};

TEST(Tracers, AMixtureKeepsItsBoundsAndItsSumBesideASourceAndAnInflow) {
  for (const char* method : all_methods) {
    Columns line = RecordedRun(gas, mixed + Keys{{"scheme.method", method}}).csv("line.csv");
    for (int i = 0; i < count(line["a"]); ++i) {
      for (const char* name : {"a", "b", "c"})
        ASSERT_NEAR(line[name][i], 0.5, 0.5 + 1e-12) << method;
      ASSERT_NEAR(line["a"][i] + line["b"][i] + line["c"][i], 1, 1e-12) << method;
    }
  }
}

TEST(Tracers, AnInflowThatCannotBeSearchedIsWarnedOf) {
  EXPECT_THAT(solve(gas, mixed + Keys{{"time.end", ""}, {"time.steps", "1"}}).warnings,
              ::testing::Contains(::testing::HasSubstr("Give time.end")));
}

}  // namespace
}  // namespace tacet::testing
