// Smooth flows against exact solutions.
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <cmath>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

Keys cube(int dimension, int cells, int degree) {
  return {{"mesh.cells", fmt::format("{}", fmt::join(std::vector(dimension, cells), " "))},
          {"scheme.degree", std::to_string(degree)}};
}

double order_of(const std::string& source, int dimension, int degree, int coarse, int fine,
                const Keys& keys = {}) {
  const auto error = [&](int cells) {
    return solve(source, cube(dimension, cells, degree) + keys).errors.at(0).l2;
  };
  return std::log(error(coarse) / error(fine)) / std::log(1.0 * fine / coarse);
}

/// Its corner crosses the periodic boundaries.
const Keys refined_corner{{"refine.levels", "1"}, {"refine.region", "x < 1/3 && y > 2/3"}};

// The reference errors come from an independent implementation of the same scheme.
TEST(LongAccuracy, TheVortexHasTheReferenceErrors) {
  struct Reference {
    int cells;
    int degree;
    double error;
  };
  for (const auto [cells, degree, error] : std::initializer_list<Reference>{{9, 2, 1.656e-2},
                                                                            {9, 3, 5.173e-3},
                                                                            {9, 4, 7.988e-4},
                                                                            {9, 5, 1.787e-4},
                                                                            {9, 7, 6.534e-6},
                                                                            {9, 9, 2.664e-7},
                                                                            {27, 2, 1.182e-3},
                                                                            {27, 3, 5.631e-5},
                                                                            {27, 4, 3.698e-6},
                                                                            {27, 5, 4.277e-7}}) {
    EXPECT_NEAR(solve("vortex", cube(2, cells, degree)).errors.at(0).l2, error, 0.1 * error)
        << cells << ", degree " << degree;
  }
}

TEST(LongAccuracy, LadderAndPicardHaveTheSameErrorOnTheVortex) {
  for (const int degree : {2, 3, 5}) {
    const Keys keys = cube(2, 9, degree) + Keys{{"time.end", "0.3"}};
    const double picard =
        solve("vortex", keys + Keys{{"scheme.predictor", "picard"}}).errors.at(0).l2;
    EXPECT_NEAR(solve("vortex", keys).errors.at(0).l2, picard, 1e-3 * picard) << degree;
  }
}

TEST(LongAccuracy, CellsThatChooseTheirOrderInTimeLoseLittle) {
  for (int degree = 4; degree <= 9; ++degree) {
    for (const auto& [source, cells] :
         {std::pair{"vortex", 7}, {"vortex", 14}, {"wave2d", 5}, {"wave2d", degree < 7 ? 20 : 7}}) {
      const Keys keys = cube(2, cells, degree) + Keys{{"time.end", "0.25"}};  // half a period
      const Summary own = solve(source, keys);
      const Summary full = solve(source, keys + Keys{{"scheme.time_order", "10"}});
      if (source == std::string("vortex")) {
        EXPECT_NE(own.checksum, full.checksum) << cells << ", degree " << degree;
      }
      EXPECT_LT(own.errors.at(0).l2, 1.2 * full.errors.at(0).l2)
          << source << cells << ", degree " << degree;
    }
  }
}

// Rusanov's flux damps the wave more than upwinding would. Even degrees then approach their order
// from p + 1/2, and need meshes as fine as round-off or the time of a test allows.
TEST(LongAccuracy, TheDensityWaveConvergesAtOrderPPlusOne) {
  constexpr std::array in_2d{48, 48, 48, 24, 24, 12, 12, 6, 8, 4};
  constexpr std::array in_3d{40, 18, 18, 9, 9, 6, 6, 3, 6, 3};
  for (int p = 0; p <= 9; ++p) {
    EXPECT_GT(order_of("wave2d", 2, p, in_2d[p], in_2d[p] * 3 / 2), p + 0.7) << "2D, degree " << p;
    EXPECT_GT(order_of("wave3d", 3, p, in_3d[p], in_3d[p] * 4 / 3,
                       {{"time.end", "0.03"}, {"run.workers", "2"}}),
              p + 0.5)
        << "3D, degree " << p;
  }
}

TEST(LongAccuracy, HangingFacesKeepTheOrder) {
  EXPECT_GT(order_of("wave2d", 2, 3, 9, 18, refined_corner), 3.7);
  EXPECT_GT(order_of("wave2d", 2, 5, 6, 12, refined_corner), 5.7);
  EXPECT_GT(order_of("wave3d", 3, 3, 6, 9, refined_corner + Keys{{"time.end", "0.02"}}), 3.7);
}

TEST(Accuracy, ExactBoundariesKeepTheOrder) {
  EXPECT_GT(order_of("wave2d", 2, 3, 6, 12, {{"boundary.all", "exact"}}), 3.7);
}

TEST(Accuracy, AdvectionConvergesUnderBothPredictors) {
  for (const char* predictor : {"ladder", "picard"}) {
    const Keys keys{{"exact.u", "sin(2 * pi * (x + y + t))"},
                    {"equation.velocity", "1 -2"},
                    {"refine.levels", "0"},
                    {"time.end", "0.05"},
                    {"scheme.predictor", predictor}};
    EXPECT_GT(order_of("advection", 2, 2, 6, 12, keys), 2.8) << predictor;
  }
}

TEST(Accuracy, ASupersonicWaveLeavesThroughOutflowAtFullOrder) {
  const Keys keys{{"boundary.x_lower", "exact"},
                  {"boundary.x_upper", "outflow"},
                  {"exact.velocity_x", "3"},
                  {"exact.density", "1 + 0.2 * sin(2 * pi * (x + y - 4 * t))"}};
  EXPECT_GT(order_of("wave2d", 2, 3, 6, 12, keys), 3.7);
}

TEST(LongAccuracy, AWaveInFreeFallConvergesUnderGravity) {
  const Keys keys{{"equation.gravity", "0 -4"},
                  {"exact.velocity_y", "1 - 4 * t"},
                  {"exact.density", "1 + 0.2 * sin(2 * pi * (x + y - 2 * t + 2 * t^2))"}};
  EXPECT_GT(order_of("wave2d", 2, 3, 6, 12, keys), 3.7);
  EXPECT_GT(order_of("wave2d", 2, 1, 16, 32, keys + Keys{{"scheme.method", "muscl-hancock"}}), 1.7);
}

TEST(LongAccuracy, FiniteVolumesHaveFirstAndSecondOrder) {
  EXPECT_NEAR(order_of("wave2d", 2, 2, 12, 24, {{"scheme.method", "godunov"}}), 1, 0.15);
  EXPECT_GT(order_of("wave2d", 2, 2, 12, 24, {{"scheme.method", "muscl-hancock"}}), 1.7);
  EXPECT_GT(
      order_of("wave3d", 3, 1, 8, 12, {{"scheme.method", "muscl-hancock"}, {"time.end", "0.03"}}),
      1.6);
}

TEST(Accuracy, AWallIsAMirror) {
  const Keys pulse{{"exact.density", ""},
                   {"initial.density", "1"},
                   {"initial.pressure", "1.5 + cos(pi * x) * cos(pi * y) / 4"},
                   {"time.end", "0.3"},
                   {"output.line", "0.01 0.02 0.99 0.97 20"}};
  for (const char* method : {"ader-dg", "muscl-hancock"}) {
    const Keys keys = pulse + Keys{{"scheme.method", method}};
    Columns walls =
        RecordedRun("wave2d", keys + Keys{{"mesh.cells", "4 4"}, {"boundary.all", "wall"}})
            .csv("line.csv");
    Columns whole =
        RecordedRun("wave2d", keys + Keys{{"mesh.cells", "8 8"}, {"mesh.lower", "-1 -1"}})
            .csv("line.csv");
    EXPECT_THAT(walls["velocity_x"],
                ::testing::Pointwise(::testing::DoubleNear(1e-12), whole["velocity_x"]))
        << method;
  }
}

TEST(LongAccuracy, RefinedMeshesConserveTotalsAndKeepAUniformFlow) {
  for (const int dimension : {2, 3}) {
    for (const auto& [method, degree] :
         {std::pair{"ader-dg", 0}, {"ader-dg", 3}, {"godunov", 1}, {"muscl-hancock", 1}}) {
      const std::string source = dimension == 2 ? "wave2d" : "wave3d";
      const Keys keys = cube(dimension, 3, degree) + refined_corner +
                        Keys{{"scheme.method", method},
                             {"refine.levels", dimension == 2 ? "2" : "1"},
                             {"time.end", ""},
                             {"time.steps", "40"}};
      EXPECT_LT(drift_of(solve(source, keys)), 1e-12) << dimension << method << degree;
      for (const Norms& error :
           solve(source, keys + Keys{{"exact.density", "0.7"}, {"exact.velocity_y", "-0.3"}})
               .errors) {
        EXPECT_LT(error.linf, 1e-12) << dimension << method << degree;
      }
    }
  }
}

TEST(LongAccuracy, LongRunsStayStableAtTheDefaultStep) {
  for (int degree = 0; degree <= 9; ++degree) {
    const Keys long_run{{"time.end", ""}, {"time.steps", "20000"}};
    const Summary gas = solve("wave2d", cube(2, 4, degree) + long_run);
    EXPECT_LT(gas.errors.at(0).linf, degree < 3 ? 0.25 : 0.5 * std::pow(0.25, degree - 2))
        << degree;
    EXPECT_LT(drift_of(gas), 1e-12) << degree;
    // A jump holds every wavelength, and advection has no slower wave to hide a growing one.
    const Keys jump{{"initial.u", "x + 2 * y + z < 1"},
                    {"exact.u", "0"},
                    {"refine.levels", "0"},
                    {"time.end", ""},
                    {"time.steps", "3000"}};
    for (const int dimension : {2, 3}) {
      const Keys keys = cube(dimension, dimension == 2 ? 4 : 2, degree) + jump +
                        Keys{{"equation.velocity", dimension == 2 ? "1 0.2" : "1 1 1"}};
      EXPECT_LE(solve("advection", keys).errors.at(0).l2,
                1.001 * solve("advection", keys + Keys{{"time.steps", "0"}}).errors.at(0).l2)
          << dimension << "D, degree " << degree;
    }
  }
}

TEST(LongAccuracy, AVortexLeavesThroughSubsonicOutflowAndNothingGrows) {
  const Keys keys =
      cube(2, 9, 5) + Keys{{"boundary.all", "inflow"},      {"boundary.x_upper", "outflow"},
                           {"boundary.y_upper", "outflow"}, {"define.dx", "x - t - 5"},
                           {"define.dy", "y - t - 5"},      {"time.end", "60"}};
  EXPECT_LT(solve("vortex", keys).errors.at(0).linf, 1e-3);
}

}  // namespace
}  // namespace tacet::testing
