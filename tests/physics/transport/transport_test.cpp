#include <gmock/gmock.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::HasSubstr;

/// Faint waves along the diagonal, for which k^2 = 8 pi^2. The speed of sound is 1.
const std::string faint = R"(
[equation]
name = euler
[boundary]
all = periodic
[define]
phase = 2 * pi * (x + y)
k2 = 8 * pi^2
shear = 1e-7 * sin(phase) * exp(-0.01 * k2 * t)
[transport]
viscosity = 0.02
[exact]
density = 2
velocity_x = shear
velocity_y = -shear
pressure = 2 / gamma
[time]
end = 0.1
)";

double order_of(const std::string& text, const Keys& keys, int variable, const char* coarse = "4 4",
                const char* fine = "8 8") {
  const auto error = [&](const char* cells) {
    return solve(text, keys + Keys{{"mesh.cells", cells}}).errors[variable].l2;
  };
  return std::log2(error(coarse) / error(fine));
}

TEST(Transport, AShearWaveDecaysAtItsRateAndConvergesAtFullOrder) {
  for (const int degree : {1, 2, 3}) {
    const Keys keys{{"scheme.degree", std::to_string(degree)}};
    EXPECT_GT(order_of(faint, keys, 1, "5 5", "10 10"), degree + 0.6) << degree;
    EXPECT_GT(
        order_of(faint,
                 keys + Keys{{"boundary.all", "exact"}, {"transport.viscosity", "0.01 * density"}},
                 1, "5 5", "10 10"),
        degree + 0.6)
        << degree;
  }
  EXPECT_GT(order_of(faint, {{"scheme.method", "muscl-hancock"}}, 1, "3 3", "6 6"), 1.5);
  EXPECT_GT(order_of(faint,
                     {{"refine.levels", "1"},
                      {"refine.region", "x < 0.5 && y < 0.5"},
                      {"time.local", "on"},
                      {"time.end", "0.02"}},
                     1),
            3.3);
}

/// Of the root of an energy, from the rows of a run.
double decay_rate(const Keys& keys) {
  const Columns rows =
      RecordedRun(faint,
                  Keys{{"mesh.cells", "12"}, {"exact.velocity_y", ""}, {"time.end", "3"}} + keys)
          .csv("integrals.csv");
  return std::log(rows.at("wave")[0] / rows.at("wave").back()) / (2 * rows.at("time").back());
}

TEST(Transport, SoundAndAlfvenWavesDecayAtTheirRates) {
  const double k2 = 4 * std::numbers::pi * std::numbers::pi;
  const Keys sound{{"define.shear", "1e-7 * sin(2 * pi * x)"},
                   {"exact.density", "2 + 2 * shear"},
                   {"exact.pressure", "2 / gamma + 2 * shear"},
                   {"transport.viscosity", "0.002"},
                   {"integrals.wave", "velocity_x^2"}};
  EXPECT_NEAR(decay_rate(sound) / (k2 / 2 * 4 / 3 * 0.001), 1, 1e-3);
  EXPECT_NEAR(
      decay_rate(sound + Keys{{"transport.viscosity", ""}, {"transport.conduction", "0.02"}}) /
          (k2 / 2 * 0.4 * 0.4 / 1.4 * 0.01),
      1, 2e-3);
  EXPECT_NEAR(decay_rate(sound + Keys{{"equation.sound_speed", "1"}, {"exact.pressure", ""}}) /
                  (k2 / 2 * 4 / 3 * 0.001),
              1, 1e-3);
  const Keys alfven = sound + Keys{{"equation.name", "mhd"},
                                   {"exact.density", "1"},
                                   {"exact.pressure", "1"},
                                   {"exact.velocity_x", "0"},
                                   {"exact.magnetic_x", "1"},
                                   {"exact.velocity_z", "shear"},
                                   {"exact.magnetic_z", "-shear"},
                                   {"transport.resistivity", "0.005"},
                                   {"integrals.wave", "velocity_z^2 + magnetic_z^2"}};
  EXPECT_NEAR(decay_rate(alfven) / (k2 / 2 * 0.007), 1, 1e-3);
  EXPECT_NEAR(decay_rate(alfven + Keys{{"scheme.method", "muscl-hancock"}, {"mesh.cells", "24"}}) /
                  (k2 / 2 * 0.007),
              1, 0.02);
}

TEST(Transport, CouetteFlowIsHeatedAsItShouldBe) {
  const auto error = [](const char* method, const char* cells) {
    double worst = 0;
    for (const auto& node : RecordedRun("couette", {{"scheme.method", method},
                                                    {"mesh.cells", cells},
                                                    {"mesh.upper", "100 1"},
                                                    {"time.end", "20"}})
                                .nodes()) {
      const double y = node.position[1];
      worst = std::max({worst, std::abs(node.primitive[1] - 2 * y),
                        std::abs(node.primitive[3] / node.primitive[0] - 1 - y * (1 - y))});
    }
    return worst;
  };
  EXPECT_LT(error("ader-dg", "1 4"), 2e-4);
  EXPECT_LT(error("muscl-hancock", "1 3"), 3e-3);
}

TEST(Transport, AMovingWallDoesWorkOnAnInsulatedGas) {
  const Keys keys{{"boundary.y_lower.temperature", ""},
                  {"boundary.y_upper.temperature", ""},
                  {"initial.velocity_x", "2 * y"},
                  {"time.end", "0.2"}};
  const Summary run = solve("couette", keys);
  EXPECT_NEAR(run.final_totals[3] - run.initial_totals[3], 0.1 * 4 * 0.2, 1e-9);
}

TEST(Transport, StokesLayerFollowsAWallThatSwings) {
  const Keys keys{{"boundary.y_lower", "no_slip"},
                  {"boundary.y_upper", "exact"},
                  {"boundary.y_lower.velocity_x", "1e-7 * cos(0.5 * t)"},
                  {"define.shear", "1e-7 * exp(-5 * y) * cos(0.5 * t - 5 * y)"},
                  {"exact.velocity_y", "0"},
                  {"time.end", "2"}};
  EXPECT_GT(order_of(faint, keys, 1, "1 3", "1 6"), 3.5);
}

TEST(LongTransport, BeckersShockHasItsExactProfile) {
  const Columns line = RecordedRun("viscous-shock", {{"mesh.cells", "80"}}).csv("line.csv");
  const auto place_of = [](double v) {
    return std::log((1 - v) / std::pow(v - 0.375, 0.375)) * 0.02 * 2.8 / (0.625 * 2.4);
  };
  const double shift = line.at("x")[400] - place_of(line.at("velocity_x")[400]);
  for (int i = 300; i < 460; ++i)
    EXPECT_NEAR(line.at("x")[i] - shift, place_of(line.at("velocity_x")[i]), 1e-4) << i;
}

/// Both have the shape of the Bessel function J1(2 x), and rigid turning feels no friction.
TEST(Transport, SwirlAndAToroidalFieldDecayRoundAnAxis) {
  const Keys keys{{"equation.name", "mhd"},
                  {"mesh.geometry", "axisymmetric"},
                  {"boundary.all", "exact"},
                  {"transport.resistivity", "0.01"},
                  {"exact.velocity_x", "0"},
                  {"exact.velocity_y", ""},
                  {"define.shear",
                   "1e-7 * (x - x^3 / 2 + x^5 / 12 - x^7 / 144 + x^9 / 2880 - x^11 / 86400 + x^13 "
                   "/ 3628800) * exp(-0.04 * t)"},
                  {"exact.velocity_z", "shear + 1e-7 * x"},
                  {"exact.magnetic_z", "shear"},
                  {"time.end", "2"}};
  for (const int variable : {2, 4}) {
    EXPECT_GT(order_of(faint, keys, variable, "2", "4"), 3.3) << variable;
    EXPECT_GT(order_of(faint, keys + Keys{{"scheme.method", "muscl-hancock"}}, variable, "2", "4"),
              1.4)
        << variable;
  }
}

TEST(Transport, IsStableWhereItSetsTheStep) {
  const Keys noisy{{"boundary.all", "no_slip"},
                   {"exact.density", "1"},
                   {"exact.velocity_x", "1e-9 * noise(1)"},
                   {"exact.velocity_y", ""},
                   {"exact.pressure", "1 + 1e-9 * noise(2)"},
                   {"transport.viscosity", "100"},
                   {"transport.conduction", "300"},
                   {"time.steps", "400"},
                   {"mesh.cells", "3"}};
  const Keys swirl{{"mesh.geometry", "axisymmetric"}, {"exact.velocity_z", "1e-9 * noise(3)"}};
  for (const Keys& shape :
       {Keys{}, Keys{{"mesh.cells", "2 2"}}, Keys{{"mesh.geometry", "spherical"}}, swirl,
        swirl + Keys{{"mesh.cells", "2 2"}}}) {
    for (const char* method : {"ader-dg", "muscl-hancock"}) {
      for (const char* degree : {"1", "2", "3"})
        EXPECT_LT(
            solve(faint, noisy + shape + Keys{{"scheme.method", method}, {"scheme.degree", degree}})
                .errors[1]
                .linf,
            1e-8)
            << method << degree << shape.size();
    }
  }
}

TEST(Transport, AViscousBlastKeepsItsTotalsInEveryEngine) {
  const Keys keys{{"equation.name", "mhd"},
                  {"mesh.cells", "4 3"},
                  {"initial.velocity_z", "x < 0.4 ? 0.1 * x : 0"},
                  {"initial.pressure", "(x - 0.2)^2 + y^2 < 0.1 ? 5 : 0.5"},
                  {"initial.magnetic_z", "x * (y < 0.5)"},
                  {"time.end", "0.03"},
                  {"refine.every", "2"},
                  {"transport.viscosity", "5e-4 * sqrt(pressure / density)"},
                  {"transport.conduction", "1e-3"},
                  {"transport.resistivity", "1e-3 * y"},
                  {"integrals.spin", "x * momentum_z"},
                  {"equation.tracers", "dye"},
                  {"initial.dye", "y"}};
  const RecordedRun run("sedov-axis", keys);
  EXPECT_GT(run.summary().troubled_cells_max, 0);
  const Columns rows = run.csv("integrals.csv");
  for (const char* name : {"density", "energy", "spin"})
    EXPECT_NEAR(rows.at(name).back() / rows.at(name)[0], 1, 1e-12) << name;
  for (const char* engine : {"starpu", "starpu-fused", "sweeps", "shifted"})
    EXPECT_EQ(solve("sedov-axis", keys + Keys{{"run.engine", engine}, {"run.cells_per_task", "5"}})
                  .checksum,
              run.summary().checksum);
}

TEST(Transport, RefusesWhatHasNoMeaning) {
  EXPECT_THAT(refusal_of("couette", {{"transport.viscosity", "0"}}),
              HasSubstr("only a viscous gas"));
  EXPECT_THAT(refusal_of("couette", {{"transport.viscosity", "-1"}}), HasSubstr("0 or more"));
  EXPECT_THAT(refusal_of("couette", {{"transport.conduction", ""}}), HasSubstr("no heat passes"));
  EXPECT_THAT(refusal_of("couette", {{"transport.resistivity", "1"}}), HasSubstr("use mhd"));
  EXPECT_THAT(refusal_of("couette", {{"boundary.y_upper.velocity_y", "1"}}), HasSubstr("piston"));
  EXPECT_THAT(refusal_of("couette", {{"equation.name", "mhd"}, {"initial.magnetic_y", "1"}}),
              HasSubstr("its feet"));
  EXPECT_THAT(
      [] {
        solve("couette", {{"transport.viscosity", "y - 0.5"}});
      },
      ::testing::ThrowsMessage<Error>(HasSubstr("not negative")));
}

}  // namespace
}  // namespace tacet::testing
