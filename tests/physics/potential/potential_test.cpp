#include <gmock/gmock.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::HasSubstr;

/// The speed of sound is about 1.
const std::string resting = R"(
[equation]
name = euler
potential = phi
[mesh]
cells = 3 4
[boundary]
all = wall
[define]
phi = y + 0.3 * sin(3 * x) + x * y
[initial]
density = (1 - phi / 3.5)^2.5
pressure = (1 - phi / 3.5)^3.5
[exact]
velocity_x = 0
velocity_y = 0
[time]
end = 0.4
)";

const Keys layers{{"define.temperature", "phi < 0.7 ? 0.5 : 2"},
                  {"initial.pressure", "exp((0.7 - phi) / temperature)"},
                  {"initial.density", "exp((0.7 - phi) / temperature) / temperature"}};

Summary expect_rest(const Keys& keys) {
  Summary run = solve(resting, keys);
  for (const Norms& error : run.errors)
    EXPECT_LT(error.linf, 1e-12) << ::testing::PrintToString(keys);
  return run;
}

TEST(Potential, AnyAtmosphereRestsByEachMethodAndFlux) {
  for (const Keys& scheme : {Keys{},
                             {{"scheme.degree", "0"}},
                             {{"scheme.degree", "1"}, {"scheme.flux", "hllc"}},
                             {{"scheme.limiter", "on"}},
                             {{"scheme.method", "muscl-hancock"}},
                             {{"scheme.method", "godunov"}, {"scheme.flux", "rusanov"}}})
    expect_rest(scheme);
  expect_rest({{"equation.sound_speed", "0.7"},
               {"initial.pressure", ""},
               {"initial.density", "exp(-phi / 0.49)"}});
  expect_rest({{"mesh.cells", "2 2 2"},
               {"define.phi", "y + x * z"},
               {"time.end", "0.1"},
               {"equation.tracers", "dye"},
               {"initial.dye", "y"},
               {"transport.viscosity", "1e-3"}});
}

TEST(Potential, LayersRestInTroubledCellsWithRefinementAndLocalSteps) {
  const Keys limited = layers + Keys{{"scheme.limiter", "on"}};
  EXPECT_GT(expect_rest(limited).troubled_cells_max, 0);
  EXPECT_GT(expect_rest(limited + Keys{{"define.phi", "1.4 * y"}}).steps, 0);
  const Keys moving{{"refine.levels", "1"},
                    {"refine.region", "x + y < 0.2 + 10 * t && t < 0.05"},
                    {"refine.every", "3"},
                    {"time.local", "on"},
                    {"time.end", "0.08"}};
  EXPECT_GT(expect_rest(moving).mesh_changes, 1);
  const std::uint64_t checksum = expect_rest(limited + moving).checksum;
  for (const char* engine : {"starpu", "starpu-fused", "sweeps", "shifted"})
    EXPECT_EQ(
        solve(resting, limited + moving + Keys{{"run.engine", engine}, {"run.cells_per_task", "5"}})
            .checksum,
        checksum);
}

TEST(Potential, ItRestsBesideEachKindOfSideAndInEachGeometry) {
  const Keys star{{"define.phi", "x^2 + y^2 / 2"}};
  const Keys held{{"boundary.y_upper", "partial"},
                  {"boundary.y_upper.pressure", "(1 - phi / 3.5)^3.5"}};
  for (const Keys& keys :
       {Keys{{"boundary.all", "outflow"}},
        {{"boundary.all", "inflow"}},
        held,
        star + Keys{{"boundary.x_lower", "mirror"}},
        star + Keys{{"mesh.geometry", "axisymmetric"}},
        star +
            Keys{{"mesh.geometry", "spherical"}, {"mesh.cells", "5"}, {"exact.velocity_y", ""}}}) {
    for (const char* method : {"ader-dg", "muscl-hancock"})
      expect_rest(keys + Keys{{"scheme.method", method}});
  }
  expect_rest(layers + star +
              Keys{{"mesh.geometry", "axisymmetric"},
                   {"scheme.limiter", "on"},
                   {"refine.levels", "1"},
                   {"refine.region", "y < 0.3"},
                   {"time.end", "0.1"}});
}

TEST(Potential, APlasmaRestsInAStraightField) {
  const Keys plasma{{"equation.name", "mhd"}};
  for (const char* method : {"ader-dg", "muscl-hancock"})
    expect_rest(plasma + Keys{{"scheme.method", method},
                              {"initial.magnetic_x", "0.3"},
                              {"initial.magnetic_y", "0.5"}});
  expect_rest(plasma + Keys{{"define.phi", "y"},
                            {"initial.density", "exp(-y)"},
                            {"initial.pressure", "exp(-y) / 2"},
                            {"initial.magnetic_z", "exp(-y / 2)"},
                            {"scheme.limiter", "on"}});
}

TEST(Potential, AnAtmosphereOutOfBalanceFallsAsItShould) {
  // Each height has the same temperature, so all of it falls alike until the sides are felt.
  const Keys keys{{"mesh.cells", "10"},
                  {"define.phi", "x"},
                  {"exact.velocity_y", ""},
                  {"initial.density", "exp(-(1 - 1e-7) * x)"},
                  {"initial.pressure", "exp(-(1 - 1e-7) * x)"},
                  {"time.end", "0.1"},
                  {"output.line", "0.45 0.55 3"}};
  for (const char* method : all_methods) {
    EXPECT_THAT(RecordedRun(resting, keys + Keys{{"scheme.method", method}})
                    .csv("line.csv")
                    .at("velocity_x"),
                ::testing::Each(::testing::DoubleNear(-1e-8, 2e-10)))
        << method;
  }
}

TEST(Potential, AFaintPulseRunsAsAStrongerOneDoesEvenIfItHasEdges) {
  for (const char* shape :
       {"exp(-50 * (x - 0.5)^2)", "(abs(x - 0.5) < 0.125)", "(abs(x - 0.5) < 0.1)"}) {
    const auto wave = [&](double size) {
      const Keys keys{{"mesh.cells", "16"},
                      {"define.phi", "x"},
                      {"exact.velocity_y", ""},
                      {"initial.density", "exp(-x)"},
                      {"initial.pressure", fmt::format("exp(-x) + {} * {}", size, shape)},
                      {"time.end", "0.2"},
                      {"output.line", "0.72 0.76 2"}};
      return RecordedRun(resting, keys).csv("line.csv").at("velocity_x")[0] / size;
    };
    const double faint = shape[0] == 'e' ? 1e-10 : 1e-6;
    EXPECT_GT(wave(1e-4), 0.3) << shape;
    EXPECT_NEAR(wave(faint) / wave(1e-4), 1, 0.01) << shape;
  }
}

TEST(Potential, AUniformOneActsAsGravityDoes) {
  const Keys flow{{"boundary.all", "periodic"},
                  {"define.phi", "2 * y"},
                  {"initial.density", ""},
                  {"initial.pressure", ""},
                  {"exact.density", "1 + 0.2 * sin(2 * pi * (y + t^2))"},
                  {"exact.velocity_y", "-2 * t"},
                  {"exact.pressure", "1"}};
  const auto error = [&](const char* cells) {
    return solve(resting, flow + Keys{{"mesh.cells", cells}}).errors[0].l2;
  };
  EXPECT_GT(std::log2(error("1 6") / error("1 12")), 3.5);
}

TEST(Potential, AMovingAtmosphereKeepsItsMassAndNearlyItsEnergy) {
  const Keys keys = layers + Keys{{"scheme.limiter", "on"},
                                  {"initial.velocity_y", "0.3 * sin(pi * y) * cos(pi * x)"},
                                  {"integrals.whole", "energy + density * phi"}};
  const Columns rows = RecordedRun(resting, keys).csv("integrals.csv");
  EXPECT_NEAR(rows.at("density").back() / rows.at("density")[0], 1, 1e-13);
  EXPECT_NEAR(rows.at("whole").back() / rows.at("whole")[0], 1, 3e-4);
}

TEST(LongPotential, AJumpThatCutsOnlyTheCornerOfACellRestsForLong) {
  expect_rest(layers + Keys{{"define.phi", "4 - 6 / sqrt(x^2 + y^2)"},
                            {"mesh.cells", "4 4"},
                            {"mesh.lower", "0.1 1.6"},
                            {"mesh.upper", "0.5 2"},
                            {"define.temperature", "phi < 0.7 ? 0.5 : 1"},
                            {"scheme.limiter", "on"},
                            {"time.end", "3"}});
}

TEST(LongPotential, BondisFlowHasItsSonicPointAndItsRate) {
  const Columns line = RecordedRun("bondi", {}).csv("line.csv");
  EXPECT_NEAR(line.at("velocity_x")[40], -1, 1e-3);
  for (int i = 5; i < 191; ++i)
    EXPECT_NEAR(-4 * std::pow(line.at("x")[i], 2) * line.at("density")[i] *
                    line.at("velocity_x")[i] / std::exp(1.5),
                1, 3e-3)
        << i;
}

TEST(LongPotential, AKeplerianRingKeepsItsAngularMomentum) {
  const Keys ring{
      {"mesh.cells", "11 2"}, {"time.end", "3"}, {"integrals.width", "density * (x - 1)^2"}};
  const Columns viscous = RecordedRun("keplerian-ring", ring).csv("integrals.csv");
  const Columns ideal =
      RecordedRun("keplerian-ring", ring + Keys{{"transport.viscosity", "0"}}).csv("integrals.csv");
  for (const Columns* rows : {&viscous, &ideal})
    EXPECT_NEAR(rows->at("spin").back() / rows->at("spin")[0], 1, 1e-12);
  // By the theory of thin discs, its square width grows by about 6 nu t.
  EXPECT_NEAR((viscous.at("width").back() - ideal.at("width").back()) / ideal.at("density")[0] /
                  (6 * 2e-4 * 3),
              1, 0.4);
}

TEST(Potential, IsRefusedWithItsReason) {
  EXPECT_THAT(refusal_of(resting, {{"equation.gravity", "0 -1"}}),
              HasSubstr("Add that to the potential"));
  EXPECT_THAT(refusal_of(resting, {{"equation.potential", "t * y"}}), HasSubstr("[rates]"));
  EXPECT_THAT(refusal_of(resting, {{"equation.potential", "sqrt(x - 0.5)"}}),
              HasSubstr("no finite slope"));
  EXPECT_THAT(refusal_of("lamb", {{"equation.potential", "y"}}), HasSubstr("needs a gas"));
}

}  // namespace
}  // namespace tacet::testing
