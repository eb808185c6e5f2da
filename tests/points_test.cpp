// Point sources and receivers.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

TEST(Points, OneOnAFaceBelongsToTheCellAbove) {
  for (const int levels : {0, 2, 5}) {
    for (int cells = 1; cells <= 60; ++cells) {
      const Spacetree tree({.cells = {cells, 1, 1},
                            .lower = {-25.0 * cells + 0.1},
                            .upper = {0.1, 1, 1},
                            .levels = levels});
      for (int face = 0; face < cells; ++face) {
        const double x = 0.1 - 25.0 * (cells - face);
        ASSERT_EQ(tree.finest_at({x}).at[0], face * power(3, levels)) << cells << " cells";
        ASSERT_EQ(tree.finest_at({x - 1e-9}).at[0], std::max(0, face * power(3, levels) - 1));
      }
    }
  }
}

/// The radial velocity round a line explosion whose moment rate is a Gaussian, from the Green's
/// function of the wave equation in 2D.
double exact_blast(double r, double t) {
  constexpr double cp = 2400;
  constexpr double width = 0.025;
  constexpr double step = 0.01;
  double sum = 0;
  for (double angle = step / 2; angle < 3; angle += step) {
    const double phase = (t - r / cp * std::cosh(angle) - 0.125) / width;
    sum -= step * std::cosh(angle) * phase / width * std::exp(-phase * phase / 2);
  }
  return 1e9 * sum / (2 * std::numbers::pi * 2200 * cp * cp * cp);
}

struct Misfit {
  double radial = 0;
  double transverse = 0;
};

Misfit blast_misfit(double x, double y, const Keys& keys) {
  Columns rows =
      RecordedRun(gas, Keys{{"equation.name", "elastic"},
                            {"scheme.limiter", "off"},
                            {"mesh.cells", "20 20"},
                            {"mesh.lower", "-500 -500"},
                            {"mesh.upper", "500 500"},
                            {"material.density", "2200"},
                            {"material.cp", "2400"},
                            {"material.cs", "1000"},
                            {"source.shot.position", fmt::format("{} {}", x, y)},
                            {"source.shot.moment", "1e9 1e9 0"},
                            {"source.shot.time_function", "exp(-0.5 * ((t - 0.125) / 0.025)^2)"},
                            {"receivers.r", fmt::format("{} {}", x + 200, y + 150)},
                            {"time.end", "0.36"}} +
                           keys)
          .csv("receivers/r.csv");
  Misfit misfit;
  const double peak = exact_blast(250, 0.21);
  for (int i = 0; i < count(rows["time"]); ++i) {
    const double u = rows["velocity_x"][i];
    const double v = rows["velocity_y"][i];
    misfit.radial = std::max(
        misfit.radial, std::abs((0.8 * u + 0.6 * v - exact_blast(250, rows["time"][i])) / peak));
    misfit.transverse = std::max(misfit.transverse, std::abs((0.8 * v - 0.6 * u) / peak));
  }
  return misfit;
}

TEST(LongPoints, AnExplosionMakesNoShearWaveWhereverItLies) {
  for (const auto& [x, y] :
       {std::pair{0.0, 0.0}, {25.0, 25.0}, {13.0, 0.0}, {41.0, 7.0}, {-490.0, -497.0}}) {
    const Misfit misfit = blast_misfit(x, y, {{"scheme.degree", "4"}});
    EXPECT_LT(misfit.transverse, 0.005) << x << ", " << y;
    EXPECT_LT(misfit.radial, 0.005) << x << ", " << y;
  }
}

TEST(LongPoints, SeismogramsConvergeFasterThanAtFirstOrder) {
  for (const char* predictor : {"ladder", "picard"}) {
    const auto misfit = [&](const char* cells) {
      return blast_misfit(
                 0, 0,
                 {{"scheme.degree", "2"}, {"scheme.predictor", predictor}, {"mesh.cells", cells}})
          .radial;
    };
    EXPECT_GT(misfit("12 12") / misfit("24 24"), 4) << predictor;
  }
}

TEST(Points, AForceInRockDoesNotActOnTheAirBesideIt) {
  // Air on a face between cells, on a finer face, and round a corner.
  for (const char* air : {"y > 4", "y > 4 + 1/3", "x > 4 && y > 4"}) {
    const RecordedRun run(gas, {{"equation.name", "elastic"},
                                {"scheme.limiter", "off"},
                                {"mesh.cells", "7 7"},
                                {"mesh.upper", "7 7"},
                                {"define.air", air},
                                {"material.density", "air ? 1e-3 : 1"},
                                {"material.cp", "2"},
                                {"material.cs", "air ? 0 : 1"},
                                {"refine.levels", "1"},
                                {"refine.region", "y > 4 && y < 5"},
                                {"source.s.position", "3.6 3.6"},
                                {"source.s.force", "0 1"},
                                {"source.s.time_function", "1"},
                                {"time.end", "1e-6"}});
    double in_air = 0;
    for (const auto& node : run.nodes())
      in_air += node.primitive[5] < 0.5 ? node.volume * std::abs(node.conserved[1]) : 0;
    EXPECT_LT(in_air, 1e-10) << air;
    EXPECT_NEAR(run.summary().final_totals[1], 1e-6, 1e-18) << air;
  }
}

TEST(Points, TheLadderTakesASourceInAGasAsPicardDoes) {
  const auto pressures = [](const char* predictor) {
    return RecordedRun(gas, {{"mesh.cells", "6 6"},
                             {"scheme.limiter", "off"},
                             {"scheme.predictor", predictor},
                             {"initial.density", "1"},
                             {"initial.pressure", "1"},
                             {"source.s.position", "0.4 0.5"},
                             {"source.s.strength", "0 0 0 0.02"},
                             {"source.s.time_function", "sin(20 * t)^2"},
                             {"time.end", "0.2"},
                             {"output.line", "0 0.5 1 0.5 50"}})
        .csv("line.csv")["pressure"];
  };
  const std::vector<double> ladder = pressures("ladder");
  EXPECT_GT(std::ranges::max(ladder), 1.002);
  EXPECT_THAT(ladder, ::testing::Pointwise(::testing::DoubleNear(2e-6), pressures("picard")));
}

}  // namespace
}  // namespace tacet::testing
