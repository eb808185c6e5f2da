// Cases with one count of cells.
#include <gmock/gmock.h>

#include "support/riemann.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

const Keys sod_in_1d{{"mesh.cells", "40"}, {"mesh.upper", "1"}, {"output.line", "0 1 400"}};

TEST(OneDimension, AWaveConvergesAtFullOrder) {
  const std::string wave = gas +
                           "[exact]\ndensity = 1 + 0.2 * sin(2 * pi * (x - t))\nvelocity_x = "
                           "1\npressure = 1\n[time]\nend = 0.3\n";
  for (const int degree : {1, 2, 3}) {
    const auto error = [&](const char* cells) {
      return solve(wave, {{"mesh.cells", cells}, {"scheme.degree", std::to_string(degree)}})
          .errors[0]
          .l2;
    };
    EXPECT_GT(std::log2(error("12") / error("24")), degree + 0.7) << degree;
  }
}

TEST(OneDimension, SodsTubeIsRightByEachMethod) {
  const ExactRiemann exact({1, 0, 1}, {0.125, 0, 0.1});
  for (const char* method : all_methods) {
    const RecordedRun run("sod", sod_in_1d + Keys{{"scheme.method", method}});
    const Columns line = run.csv("line.csv");
    ASSERT_EQ(line.size(), 4);
    double error = 0;
    for (int i = 0; i < 400; ++i)
      error +=
          std::abs(line.at("density")[i] - exact.at((line.at("x")[i] - 0.5) / 0.25).density) / 400;
    EXPECT_LT(error, method == std::string("godunov") ? 0.012 : 0.003) << method;
  }
}

TEST(OneDimension, EnginesAgreeWithRefinementAndLocalSteps) {
  const Keys keys = sod_in_1d + Keys{{"mesh.cells", "12"},           {"refine.levels", "2"},
                                     {"refine.variable", "density"}, {"time.local", "on"},
                                     {"time.end", "0.05"},           {"boundary.x_lower", "wall"},
                                     {"boundary.x_upper", "wall"}};
  const Summary first = solve("sod", keys);
  EXPECT_GT(first.cells_per_level[2], 0);
  EXPECT_NEAR(first.final_totals[2], first.initial_totals[2], 1e-14);
  for (const char* engine : {"starpu", "starpu-fused", "sweeps", "shifted"}) {
    EXPECT_EQ(
        solve("sod", keys + Keys{{"run.engine", engine}, {"run.cells_per_task", "3"}}).checksum,
        first.checksum)
        << engine;
  }
}

TEST(OneDimension, APlasmaAndAScalarAreThoseOfATube) {
  for (const char* name : {"brio-wu", "advection"}) {
    const bool is_plasma = name == std::string("brio-wu");
    const Keys common =
        Keys{{"time.rule", "fixed"},
             {"time.step", "5e-4"},
             {"time.steps", "30"},
             {"output.line", ""},
             {"limiter.subcells", "7"}} +
        (is_plasma ? Keys{} : Keys{{"exact.u", "sin(2 * pi * x)"}, {"equation.velocity", ""}});
    const auto first = [&](const Keys& keys) { return RecordedRun(name, common + keys).nodes(); };
    const auto line = first({{"mesh.cells", "8"}, {"mesh.lower", "0"}, {"mesh.upper", "1"}});
    const auto tube =
        first({{"mesh.cells", "8 1"}, {"mesh.lower", "0 0"}, {"mesh.upper", "1 1e6"}});
    for (const auto& node : line) {
      const auto same = std::ranges::find(tube, node.position[0],
                                          [](const auto& other) { return other.position[0]; });
      ASSERT_NE(same, tube.end()) << name;
      EXPECT_NEAR(node.conserved[0], same->conserved[0], 1e-7) << name;
    }
  }
}

TEST(OneDimension, RefusesWhatNeedsAnotherAxis) {
  EXPECT_THAT(refusal_of("sod", sod_in_1d + Keys{{"boundary.y_lower", "wall"}}),
              ::testing::HasSubstr("unknown key"));
  EXPECT_THAT(refusal_of("lamb", {{"mesh.cells", "9"}}),
              ::testing::HasSubstr("does not exist in 1D"));
}

}  // namespace
}  // namespace tacet::testing
