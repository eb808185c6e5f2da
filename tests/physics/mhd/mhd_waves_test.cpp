// Smooth solutions of magnetohydrodynamics, against closed forms.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

/// In the frame of a wave: the density, the velocity, the pressure and the field.
using MhdState = std::array<double, 8>;
constexpr MhdState background{1, 0, 0, 0, 0.6, 1, std::numbers::sqrt2, 0.5};

/// The fast, Alfven and slow waves of the background have the speeds 2, 1 and 1/2.
MhdState eigenvector(double speed) {
  const double by = background[6];
  const double bz = background[7];
  if (speed == 1) return {0, 0, bz, -by, 0, 0, -bz, by};
  const double bend = speed / (speed * speed - 1);
  return {1 / speed, 1, -bend * by / speed, -bend * bz / speed, 1 / speed, 0, bend * by, bend * bz};
}

/// Its wavelength is 1, along (1, 2) in 2D and along (1, 2, 2) in 3D. It is so weak that its
/// square is lost in round-off.
Keys linear_wave(double speed, int dimension, int cells) {
  const double r = std::sqrt(5.0);
  const std::array<Point, 3> frame =
      dimension == 2 ? std::array<Point, 3>{{{1 / r, 2 / r, 0}, {-2 / r, 1 / r, 0}, {0, 0, 1}}}
                     : std::array<Point, 3>{{{1.0 / 3, 2.0 / 3, 2.0 / 3},
                                             {-2 / r, 1 / r, 0},
                                             {-2 / (3 * r), -4 / (3 * r), r / 3}}};
  const MhdState wave = eigenvector(speed);
  const auto formula = [](double mean, double size) {
    return fmt::format("{} + {} * wave", mean, size);
  };
  Keys keys{{"define.wave", fmt::format("2e-8 * sin(2 * pi * ({} * x + {} * y + {} * z - {} * t))",
                                        frame[0][0], frame[0][1], frame[0][2], speed)},
            {"exact.density", formula(background[0], wave[0])},
            {"exact.pressure", formula(background[4], wave[4])},
            {"mesh.cells", dimension == 2 ? fmt::format("{} {}", 2 * cells, cells)
                                          : fmt::format("{0} {1} {1}", 2 * cells, cells)},
            {"mesh.upper", dimension == 2 ? "sqrt(5) sqrt(5)/2" : "3 1.5 1.5"}};
  if (dimension == 2) keys["define.wave"].replace(keys["define.wave"].find("* z"), 3, "");
  for (int axis = 0; axis < 3; ++axis) {
    const auto turned = [&](const MhdState& w, int v) {
      return w[v] * frame[0][axis] + w[v + 1] * frame[1][axis] + w[v + 2] * frame[2][axis];
    };
    for (const auto& [name, v] : {std::pair{"velocity", 1}, {"magnetic", 5}})
      keys[fmt::format("exact.{}_{}", name, "xyz"[axis])] =
          formula(turned(background, v), turned(wave, v));
  }
  return keys;
}

/// The root of the summed squares of each variable's mean error.
double mhd_error(const Keys& keys) {
  const Domain domain = settings_of("alfven-wave", keys).problem.domain;
  double sum = 0;
  for (const Norms& error : solve("alfven-wave", keys).errors) sum += error.l1 * error.l1;
  return std::sqrt(sum) /
         (domain.upper[0] * domain.upper[1] * (domain.dimension == 3 ? domain.upper[2] : 1));
}

TEST(LongMhd, ObliqueWavesOfEachKindConvergeAtTheFullOrder) {
  for (const double speed : {2.0, 1.0, 0.5}) {
    for (const int p : {1, 2, 3, 4}) {
      const Keys keys{{"scheme.degree", std::to_string(p)},
                      {"scheme.flux", p % 2 == 0 ? "hlld" : "rusanov"},
                      {"time.end", "0.5"}};
      const double order = std::log2(mhd_error(linear_wave(speed, 2, 6) + keys) /
                                     mhd_error(linear_wave(speed, 2, 12) + keys));
      EXPECT_GT(order, p + 0.75) << "speed " << speed << ", p = " << p;
    }
  }
}

TEST(LongMhd, SoDoTheyIn3D) {
  for (const double speed : {2.0, 1.0, 0.5}) {
    const Keys keys{{"scheme.flux", "hlld"}, {"time.end", fmt::format("{}", 0.25 / speed)}};
    const double order = std::log2(mhd_error(linear_wave(speed, 3, 5) + keys) /
                                   mhd_error(linear_wave(speed, 3, 10) + keys));
    EXPECT_GT(order, 3.75) << speed;
    const Keys period{{"time.end", fmt::format("{}", 1 / speed)}};
    EXPECT_LT(mhd_error(linear_wave(speed, 3, 4) + period), 2e-10) << speed;
  }
}

TEST(LongMhd, ALargeCircularWaveConvergesAcrossHangingFacesToo) {
  const Keys large{{"define.amplitude", "1"}, {"exact.pressure", "1"}, {"time.end", "0.25"}};
  const Keys hanging{{"refine.levels", "1"}, {"refine.region", "x < sqrt(5)/4 && y < sqrt(5)/4"}};
  for (const Keys& mesh : {Keys{}, hanging, hanging + Keys{{"time.local", "on"}}}) {
    for (const char* flux : {"rusanov", "hlld"}) {
      const Keys keys = large + mesh + Keys{{"scheme.flux", flux}};
      const double order = std::log2(mhd_error(keys + Keys{{"mesh.cells", "12 6"}}) /
                                     mhd_error(keys + Keys{{"mesh.cells", "24 12"}}));
      EXPECT_GT(order, 3.75) << flux << ' ' << mesh.size();
    }
  }
}

TEST(LongMhd, AWaveInAFlowAtMach20DoesNotGrow) {
  for (const char* flux : {"rusanov", "hlld"}) {
    EXPECT_LT(mhd_error({{"mesh.cells", "8 4"},
                         {"scheme.flux", flux},
                         {"define.along", "(x - 20 * t + 2 * y) / sqrt(5)"},
                         {"exact.velocity_x", "20 + 2 * in_plane / sqrt(5)"}}),
              0.02);
  }
}

TEST(LongMhd, ACarriedFieldLoopKeepsItsShape) {
  const std::string loop = R"(
    [equation]
    name = mhd
    [mesh]
    cells = 32 16
    lower = -1 -0.5
    upper = 1 0.5
    [boundary]
    all = periodic
    [define]
    r = sqrt(x^2 + y^2) + 1e-12
    [exact]
    density = 1
    pressure = 1
    velocity_x = 2
    velocity_y = 1
    magnetic_x = r < 0.3 ? -1e-3 * y / r : 0
    magnetic_y = r < 0.3 ? 1e-3 * x / r : 0
    [time]
    end = 1)";
  for (const char* limiter : {"off", "on"}) {
    const RecordedRun run(loop, {{"scheme.limiter", limiter}, {"scheme.flux", "hlld"}});
    EXPECT_THAT(run.summary().warnings, ::testing::IsEmpty());
    std::array<double, 3> moments{};  // of the magnetic energy: all, and what a round loop has not
    for (const auto& node : run.nodes()) {
      const double energy =
          node.volume * (std::pow(node.primitive[5], 2) + std::pow(node.primitive[6], 2));
      const double angle = 2 * std::atan2(node.position[1], node.position[0]);
      moments = {moments[0] + energy, moments[1] + energy * std::cos(angle),
                 moments[2] + energy * std::sin(angle)};
      ASSERT_EQ(node.primitive[7], 0);
    }
    EXPECT_NEAR(moments[0] / (1e-6 * std::numbers::pi * 0.09), 0.95, 0.05) << limiter;
    EXPECT_LT(std::hypot(moments[1], moments[2]), 0.01 * moments[0]) << limiter;
  }
}

/// Between two walls that hold the field lines, an Alfven wave stands like that of a string.
TEST(Mhd, AWallTiesTheFieldLinesThatEnterIt) {
  for (const char* method : {"ader-dg", "muscl-hancock"}) {
    const Keys string{{"mesh.cells", "8 1"},
                      {"mesh.upper", "1 1"},
                      {"boundary.x_lower", "wall"},
                      {"boundary.x_upper", "wall"},
                      {"scheme.method", method},
                      {"exact.velocity_x", "0"},
                      {"exact.velocity_y", "0"},
                      {"exact.velocity_z", "1e-6 * sin(pi * x) * cos(pi * t)"},
                      {"exact.magnetic_x", "1"},
                      {"exact.magnetic_y", "0"},
                      {"exact.magnetic_z", "1e-6 * cos(pi * x) * sin(pi * t)"},
                      {"time.end", "1.25"}};
    EXPECT_LT(mhd_error(string), method == all_methods[0] ? 2e-11 : 3e-9) << method;
  }
}

/// A coronal arcade without currents, in SI units. It should rest between its four walls.
const Keys arcade{{"mesh.upper", "1e7 1e7"},
                  {"boundary.all", "wall"},
                  {"define.k", "pi / 1e7"},
                  {"exact.density", "1e-12"},
                  {"exact.pressure", "0.05"},
                  {"exact.velocity_x", "0"},
                  {"exact.velocity_y", "0"},
                  {"exact.velocity_z", "0"},
                  {"exact.magnetic_x", "cos(k * x) * exp(-k * y)"},
                  {"exact.magnetic_y", "-sin(k * x) * exp(-k * y)"},
                  {"exact.magnetic_z", "0"},
                  {"time.end", "15"}};

TEST(LongMhd, WallsHoldACurvedField) {
  const auto error = [](const Keys& keys) {
    const Summary summary = solve("alfven-wave", arcade + keys);
    for (const int v : {0, 4})
      EXPECT_NEAR(summary.final_totals[v] / summary.initial_totals[v], 1, 1e-13);
    return std::max(summary.errors[5].linf, summary.errors[6].linf);
  };
  const Keys volumes{{"scheme.method", "muscl-hancock"}};
  const double fine = error(volumes + Keys{{"mesh.cells", "8 8"}});
  EXPECT_LT(fine, 3e-3);
  EXPECT_GT(error(volumes + Keys{{"mesh.cells", "4 4"}}), 3 * fine);
  EXPECT_LT(error({{"mesh.cells", "8 8"}, {"scheme.limiter", "on"}, {"time.end", "100"}}), 0.01);
}

TEST(LongMhd, TheDensityInACurvedFieldDriftsSteadilyAndAtFullOrder) {
  const auto drift = [](const char* cells, const char* end) {
    return solve("alfven-wave", arcade + Keys{{"mesh.cells", cells}, {"time.end", end}})
        .errors[0]
        .l1;
  };
  const double coarse = drift("6 6", "20");
  EXPECT_NEAR(drift("6 6", "40") / coarse, 2, 0.3);
  EXPECT_GT(std::log2(coarse / drift("12 12", "20")), 3.5);
}

TEST(Mhd, AFieldThatASideCannotKeepIsWarnedOf) {
  const auto warnings = [](const char* source, const Keys& keys) {
    return solve(source, keys + Keys{{"time.steps", "1"}}).warnings;
  };
  const auto say = [](const char* words) {
    return ::testing::ElementsAre(::testing::HasSubstr(words));
  };
  EXPECT_THAT(warnings("alfven-wave", arcade), ::testing::IsEmpty());
  EXPECT_THAT(warnings("alfven-wave", arcade + Keys{{"boundary.y_upper", "outflow"}}),
              say("boundary.y_upper: the initial field changes"));
  const Keys wind{
      {"boundary.x_lower", "inflow"}, {"inflow.density", "1"}, {"inflow.pressure", "1"}};
  EXPECT_THAT(warnings("brio-wu", wind), say("another magnetic_x"));
  EXPECT_THAT(warnings("brio-wu", wind + Keys{{"inflow.magnetic_x", "0.75"}}),
              ::testing::IsEmpty());
}

/// In SI units, with the field divided by the root of mu_0. Half of the weight rests on the field.
TEST(Mhd, AMagnetisedAtmosphereSlidesAlongItsWallsUndisturbed) {
  const Keys corona{{"mesh.cells", "2 8"},
                    {"mesh.upper", "2e7 5e7"},
                    {"boundary.y_lower", "wall"},
                    {"boundary.y_upper", "wall"},
                    {"equation.gravity", "0 -274"},
                    {"scheme.limiter", "on"},
                    {"define.p", "0.0137 * exp(-y / 1e8)"},
                    {"exact.density", "1e-12 * exp(-y / 1e8)"},
                    {"exact.velocity_x", "1e5"},
                    {"exact.velocity_y", "0"},
                    {"exact.velocity_z", "0"},
                    {"exact.pressure", "p"},
                    {"exact.magnetic_x", "sqrt(2 * p)"},
                    {"exact.magnetic_y", "0"},
                    {"exact.magnetic_z", "0"},
                    {"time.end", "500"}};
  const Summary summary = solve("alfven-wave", corona);
  EXPECT_EQ(summary.troubled_cells_max, 0);
  for (const int v : {1, 2}) EXPECT_LT(summary.errors[v].linf, 0.1);
}

}  // namespace
}  // namespace tacet::testing
