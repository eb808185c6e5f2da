// Local steps must save work and change nothing else: not the order, the totals or the bits.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/riemann.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

const Keys local{{"time.local", "on"}};
const Keys fine_corner{{"refine.levels", "1"}, {"refine.region", "x < 1/3 && y > 2/3"}};

/// P and S waves along (1, 1, 0).
const Keys plane_wave_in_3d{{"exact.velocity_z", "0"}, {"exact.stress_zz", "-p"}};

double local_order(const char* source, const Keys& keys, const char* coarse,
                   const char* twice_as_fine) {
  const auto error = [&](const char* cells) {
    const Summary summary = solve(source, keys + local + Keys{{"mesh.cells", cells}});
    EXPECT_GT(summary.cells_per_class.size(), 1U) << source << ", " << cells;
    EXPECT_NEAR(summary.final_totals[0], summary.initial_totals[0], 1e-12);
    return summary.errors.at(0).l2;
  };
  return std::log2(error(coarse) / error(twice_as_fine));
}

TEST(LongLocalSteps, KeepTheOrderAcrossClassesInTwoDimensions) {
  for (const int p : {1, 3, 5}) {
    const Keys keys = fine_corner + Keys{{"scheme.degree", std::to_string(p)}, {"time.end", "0.1"}};
    EXPECT_GT(local_order("wave2d", keys, "12 12", "24 24"), p + 0.7) << p;
  }
  for (const int p : {1, 2, 3, 4}) {
    const Keys keys = fine_corner + Keys{{"scheme.degree", std::to_string(p)}, {"time.end", "0.2"}};
    EXPECT_GT(local_order("plane-wave", keys, "9 9", "18 18"), p + 0.7) << p;
  }
  EXPECT_GT(
      local_order("wave2d", fine_corner + Keys{{"scheme.predictor", "picard"}}, "6 6", "12 12"),
      3.7);
}

/// Sound is fast in the troughs, so the classes move with the wave, on a uniform mesh.
TEST(LongLocalSteps, KeepTheOrderWhenClassesFollowTheSpeeds) {
  const Keys keys{{"exact.density", "exp(1.5 * sin(2 * pi * (x - t)))"},
                  {"exact.pressure", "20"},
                  {"time.end", "0.3"}};
  EXPECT_GT(local_order("wave2d", keys, "40 1", "80 1"), 3.7);
  EXPECT_GT(local_order("wave2d", keys + Keys{{"scheme.method", "muscl-hancock"}}, "40 1", "80 1"),
            1.7);
}

TEST(LongLocalSteps, KeepTheOrderAcrossClassesInThreeDimensions) {
  const Keys keys{{"refine.levels", "1"},
                  {"refine.region", "x < 1/3 && y > 2/3 && z < 1/3"},
                  {"time.end", "0.04"},
                  {"run.workers", "2"}};
  EXPECT_GT(local_order("wave3d", keys, "6 6 6", "12 12 12"), 3.7);
  EXPECT_GT(local_order("plane-wave", keys + plane_wave_in_3d, "6 6 3", "12 12 6"), 3.7);
}

TEST(LocalSteps, PreserveAUniformFlow) {
  for (const char* method : all_methods) {
    const RecordedRun run(gas, local + Keys{{"mesh.cells", "9 9"},
                                            {"scheme.method", method},
                                            {"scheme.degree", "2"},
                                            {"refine.levels", "2"},
                                            {"refine.region", "abs(x - 0.5) + abs(y - 0.5) < 0.03"},
                                            {"initial.density", "2"},
                                            {"initial.velocity_x", "0.7"},
                                            {"initial.velocity_y", "-0.4"},
                                            {"initial.pressure", "1"},
                                            {"time.steps", "4"}});
    EXPECT_GE(run.summary().cells_per_class.size(), 3U) << method;
    for (const auto& node : run.nodes()) {
      ASSERT_NEAR(node.primitive[0], 2, 1e-13) << method;
      ASSERT_NEAR(node.primitive[2], -0.4, 1e-13) << method;
    }
  }
}

TEST(LongLocalSteps, AreStableForTwentyThousandRounds) {
  for (const char* degree : {"1", "2", "3"}) {
    const Keys keys = local + Keys{{"mesh.cells", "5 5"},  {"scheme.degree", degree},
                                   {"refine.levels", "1"}, {"refine.region", "x < 0.2 && y < 0.2"},
                                   {"time.end", ""},       {"time.steps", "20000"}};
    // What the mesh cannot resolve dies away, and leaves an error of the size of the wave.
    for (const auto& [source, amplitude] : {std::pair{"wave2d", 0.2}, {"plane-wave", 1.5}}) {
      const Summary summary = solve(source, keys);
      EXPECT_GT(summary.cells_per_class.size(), 1U);
      EXPECT_LT(summary.errors.at(0).linf, 2 * amplitude) << source << degree;
      EXPECT_NEAR(summary.final_totals[0], summary.initial_totals[0], 1e-12) << source << degree;
    }
  }
}

TEST(LocalSteps, WithOneClassChangeNoBit) {
  const Keys keys{{"mesh.cells", "6 6"}, {"time.steps", "70"}, {"time.end", ""}};
  const Summary summary = solve("wave2d", keys + local);
  EXPECT_THAT(summary.cells_per_class, ::testing::ElementsAre(36));
  EXPECT_EQ(summary.checksum, solve("wave2d", keys).checksum);
}

struct TubeResult {
  Summary summary;
  double error = 0;
};

TubeResult solve_local_tube(const Gas& left, const Gas& right, double end, const Keys& keys) {
  const auto jump = [&](double Gas::*value) {
    return fmt::format("x < 0.5 ? {} : {}", left.*value, right.*value);
  };
  const RecordedRun run(gas, Keys{{"mesh.cells", "120 1"},
                                  {"boundary.x_lower", "outflow"},
                                  {"boundary.x_upper", "outflow"},
                                  {"initial.density", jump(&Gas::density)},
                                  {"initial.velocity_x", jump(&Gas::velocity)},
                                  {"initial.pressure", jump(&Gas::pressure)},
                                  {"time.end", fmt::format("{}", end)},
                                  {"output.line", "0.00025 0.5 0.99975 0.5 2000"}} +
                                 keys);
  Columns line = run.csv("line.csv");
  TubeResult result{run.summary()};
  const ExactRiemann exact(left, right);
  for (int i = 0; i < 2000; ++i)
    result.error +=
        std::abs(line["density"][i] - exact.at((line["x"][i] - 0.5) / end).density) / 2000;
  return result;
}

TEST(LongLocalSteps, ShockTubesAreAsAccurateAsWithOneStep) {
  const Keys fine_patch{{"refine.levels", "1"}, {"refine.region", "abs(x - 0.6) < 0.05"}};
  const Keys adaptive{{"mesh.cells", "40 1"},
                      {"refine.levels", "2"},
                      {"refine.variable", "density"},
                      {"scheme.degree", "2"}};
  for (const char* method : all_methods) {
    for (const auto& [left, right, end, mesh] :
         {std::tuple{Gas{1, 0, 1}, Gas{0.125, 0, 0.1}, 0.25, fine_patch},
          {{1, 0, 1}, {0.125, 0, 0.1}, 0.1, adaptive},
          {{1, 0, 1000}, {1, 0, 0.01}, 0.012, {}},
          {{1, 0, 1000}, {1, 0, 0.01}, 0.012, fine_patch}}) {
      SCOPED_TRACE(fmt::format("{} to t = {}", method, end));
      const Keys keys = mesh + Keys{{"scheme.method", method}};
      const TubeResult global = solve_local_tube(left, right, end, keys);
      const TubeResult own = solve_local_tube(left, right, end, keys + local);
      EXPECT_LT(own.summary.cell_updates, global.summary.cell_updates);
      EXPECT_LT(own.error, 1.1 * global.error);
    }
  }
}

/// This error is mostly one of time, so it is compared with that of one step as long as the coarse
/// cells' own, which is two thirds of what they admit.
TEST(LongLocalSteps, ANearVacuumIsAsAccurateAsItsOwnStepsAllow) {
  for (const char* method : all_methods) {
    const auto error = [&](const Keys& keys) {
      return solve_local_tube({1, -2, 0.4}, {1, 2, 0.4}, 0.15,
                              keys + Keys{{"scheme.method", method}})
          .error;
    };
    EXPECT_LT(error(local + Keys{{"refine.levels", "1"}, {"refine.region", "abs(x - 0.6) < 0.05"}}),
              1.1 * error({{"time.cfl", "0.6"}}))
        << method;
  }
}

/// The classes are kept for far too long, so the shock runs into cells that take long steps.
TEST(LongLocalSteps, ARoundIsRedoneWhenAShockOutrunsItsClass) {
  for (const char* method : all_methods) {
    const Keys keys{{"scheme.method", method}, {"refine.every", "400"}};
    const TubeResult global = solve_local_tube({1, 0, 1000}, {1, 0, 0.01}, 0.012, keys);
    const TubeResult own = solve_local_tube({1, 0, 1000}, {1, 0, 0.01}, 0.012, keys + local);
    EXPECT_GT(own.summary.steps_redone, 0) << method;
    EXPECT_LT(own.error, 1.25 * global.error) << method;
  }
}

TEST(LongLocalSteps, ABlastKeepsItsTotalsItsSymmetryAndItsShock) {
  const Keys keys{{"mesh.cells", "11 11"},   {"mesh.lower", "-0.6 -0.6"},
                  {"mesh.upper", "0.6 0.6"}, {"scheme.degree", "2"},
                  {"define.width", "0.04"},  {"time.end", "0.12"},
                  {"run.workers", "2"},      {"output.line", "-0.4999 0 0.4999 0 1001"}};
  const RecordedRun global("sedov2d", keys + Keys{{"time.local", "off"}});
  const RecordedRun own("sedov2d", keys + local);
  EXPECT_LT(drift_of(own.summary()), 1e-12);
  EXPECT_LT(own.summary().cell_updates, 0.7 * static_cast<double>(global.summary().cell_updates));
  const std::vector<double> expected = global.csv("line.csv")["density"];
  const std::vector<double> density = own.csv("line.csv")["density"];
  double difference = 0;
  for (int i = 0; i <= 1000; ++i) {
    difference += std::abs(density[i] - expected[i]) / 1000;
    ASSERT_NEAR(density[i], density[1000 - i], 1e-6) << i;
  }
  EXPECT_LT(difference, 0.01);
  EXPECT_NEAR(std::ranges::max(density) / std::ranges::max(expected), 1, 0.03);
}

TEST(LocalSteps, AReceiverKeepsTheStepOfItsOwnCell) {
  const Keys keys = fine_corner + local +
                    Keys{{"mesh.cells", "9 9"},
                         {"time.steps", "6"},
                         {"receivers.fine", "0.15 0.85"},
                         {"receivers.coarse", "0.7 0.3"}};
  const RecordedRun run("plane-wave", keys);
  const int beats = 1 << (count(run.summary().cells_per_class) - 1);
  EXPECT_GT(beats, 1);
  EXPECT_EQ(run.csv("receivers/coarse.csv")["time"], run.csv("integrals.csv")["time"]);
  Columns fine = run.csv("receivers/fine.csv");
  ASSERT_EQ(count(fine["time"]), 1 + 6 * beats);
  for (int i = 0; i <= 6 * beats; ++i) {
    const double t = fine["time"][i];
    const auto wave = [&](double speed) {
      return std::sin(2 * std::numbers::pi * (1 - speed * std::sqrt(2) * t));
    };
    EXPECT_NEAR(t, run.summary().time * i / (6 * beats), 1e-15);
    EXPECT_NEAR(fine["velocity_x"][i], (wave(2) - wave(1)) / std::sqrt(2), 1e-4) << i;
  }
}

TEST(LocalSteps, NoRoundIsLongerThanTheCaseAllows) {
  const Keys keys = local + Keys{{"mesh.cells", "9 9"},
                                 {"scheme.degree", "1"},
                                 {"time.steps", "3"},
                                 {"refine.levels", "2"},
                                 {"refine.region", "x + y < 0.05"}};
  const Summary unbounded = solve("plane-wave", keys);
  const Summary bounded = solve(
      "plane-wave", keys + Keys{{"time.max_step", fmt::format("{}", unbounded.time / 3 * 0.6)}});
  EXPECT_EQ(bounded.cells_per_class.size() + 1,
            unbounded.cells_per_class.size());  // and no step is cut short
  EXPECT_NEAR(bounded.time, unbounded.time / 2, 1e-15);

  const Summary fixed =
      solve("plane-wave", keys + Keys{{"time.rule", "fixed"}, {"time.step", "0.0005"}});
  EXPECT_NEAR(fixed.time, 3 * 8 * 0.0005, 1e-15);
  EXPECT_THAT(fixed.warnings, ::testing::IsEmpty());
}

TEST(LongLocalSteps, GiveTheSeismogramsOfOneStep) {
  const Keys keys{{"mesh.cells", "60 30"},
                  {"refine.levels", "1"},
                  {"refine.region", "abs(x) < 600 && y > -300"},
                  {"define.sediment", "abs(x) < 300 && y > -100"},
                  {"define.phase", "(pi * 2 * (t - 0.6))^2"},
                  {"time.end", "2"}};
  const auto peak = [&](const char* local_steps) {
    const RecordedRun run("valley", keys + Keys{{"time.local", local_steps}});
    EXPECT_EQ(run.summary().cells_per_class.size() > 1, local_steps == std::string("on"));
    return std::ranges::minmax(run.csv("receivers/valley.csv")["velocity_x"]);
  };
  const auto [low, high] = peak("off");
  const auto own = peak("on");
  EXPECT_NEAR(own.min, low, 1e-3 * (high - low));
  EXPECT_NEAR(own.max, high, 1e-3 * (high - low));
}

}  // namespace
}  // namespace tacet::testing
