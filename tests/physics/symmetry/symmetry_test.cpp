#include <gmock/gmock.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::HasSubstr;

/// A faint standing wave of sound in a ball. Its pressure is sin(k r) / (k r).
const std::string ringing_ball = R"(
[equation]
name = euler
[boundary]
all = exact
[define]
kr = 4 * sqrt(x^2 + y^2)
bump = 1e-6 * sin(kr) / kr * cos(4 * t)
outwards = 4e-6 * (sin(kr) - kr * cos(kr)) / kr^3 * sin(4 * t)
[exact]
density = 1 + bump
velocity_x = outwards * x
pressure = 1 / gamma + bump
[time]
end = 0.3
)";

TEST(Symmetry, SoundConvergesAtFullOrderThroughTheCentre) {
  const Keys sphere{{"mesh.geometry", "spherical"}};
  const Keys axis{{"mesh.geometry", "axisymmetric"},
                  {"boundary.y_lower", "mirror"},
                  {"exact.velocity_y", "outwards * y"}};
  for (const Keys& keys : {sphere, axis}) {
    const auto order = [&](const Keys& scheme) {
      const auto error = [&](int cells) {
        return solve(ringing_ball,
                     keys + scheme +
                         Keys{{"mesh.cells",
                               fmt::format(fmt::runtime(keys == axis ? "{0} {0}" : "{0}"), cells)}})
            .errors[0]
            .l1;
      };
      return std::log2(error(3) / error(6));
    };
    for (const int degree : {1, 2, 3})
      EXPECT_GT(order({{"scheme.degree", std::to_string(degree)}}), degree + 0.6) << degree;
    EXPECT_GT(order({{"scheme.method", "muscl-hancock"}}), 1.6);
  }
}

/// A column that turns rigidly, round a uniform current, in balance with its pressure.
const std::string pinch = R"(
[equation]
name = mhd
[mesh]
geometry = axisymmetric
cells = 3 2
[boundary]
all = periodic
x_upper = exact
[exact]
density = 1
velocity_z = 0.7 * x
pressure = 1 + (0.7^2 / 2 - 0.5^2) * x^2
magnetic_y = 0.3
magnetic_z = 0.5 * x
[time]
end = 0.5
)";

TEST(Symmetry, SwirlAndAToroidalFieldHoldTheirPressure) {
  for (const Norms& error : solve(pinch).errors) EXPECT_LT(error.linf, 1e-13);
  const auto error = [](const char* cells) {
    return solve(pinch, {{"scheme.method", "muscl-hancock"}, {"mesh.cells", cells}}).errors[2].l1;
  };
  EXPECT_GT(error("3 1") / error("6 1"), 3.3);
}

TEST(Symmetry, ATorsionalWaveRunsAlongTheAxis) {
  const Keys wave{{"define.twist", "1e-6 * x * exp(-x^2) * sin(2 * pi * (y - t))"},
                  {"exact.velocity_z", "twist"},
                  {"exact.magnetic_z", "-twist"},
                  {"exact.magnetic_y", "1"},
                  {"exact.pressure", "1"},
                  {"time.end", "0.2"}};
  const auto error = [&](const char* cells) {
    return solve(pinch, wave + Keys{{"mesh.cells", cells}}).errors[1].l2;
  };
  EXPECT_GT(std::log2(error("3 3") / error("6 6")), 3.6);
}

TEST(Symmetry, AGasAtRestStaysSoAtTheLongestStep) {
  for (const Keys& keys : {Keys{{"mesh.geometry", "spherical"}, {"mesh.cells", "4"}},
                           Keys{{"mesh.geometry", "axisymmetric"},
                                {"mesh.cells", "4"},
                                {"initial.velocity_z", "1e-9 * noise(2)"}}}) {
    for (const char* method : all_methods) {
      for (const char* degree : {"1", "2", "3"}) {
        const Keys quiet{{"boundary.all", "wall"},
                         {"initial.density", "1"},
                         {"initial.pressure", "1 + 1e-9 * noise(1)"},
                         {"exact.velocity_x", "0"},
                         {"time.steps", "1500"},
                         {"scheme.method", method},
                         {"scheme.degree", degree},
                         {"scheme.limiter", "off"}};
        EXPECT_LT(solve(gas, keys + quiet).errors[0].linf, 1e-8) << method << degree;
      }
    }
  }
}

TEST(Symmetry, ABlastKeepsItsMassEnergyAndAngularMomentumInEveryEngine) {
  const Keys keys{{"mesh.cells", "4 4"},
                  {"define.width", "0.2"},
                  {"initial.velocity_z", "x < 0.4 ? 0.1 * x : 0"},
                  {"initial.pressure", "(x - 0.2)^2 + y^2 < 0.1 ? 5 : 0.1"},
                  {"time.end", "0.06"},
                  {"refine.every", "2"},
                  {"equation.tracers", "dye"},
                  {"initial.dye", "y < 0.3"},
                  {"integrals.spin", "x * momentum_z"},
                  {"integrals.volume", "1"}};
  for (const char* method : {"ader-dg", "muscl-hancock"}) {
    const RecordedRun run("sedov-axis", keys + Keys{{"scheme.method", method}});
    const Columns rows = run.csv("integrals.csv");
    EXPECT_GT(run.summary().mesh_changes, 0);
    EXPECT_NEAR(rows.at("volume").back(), std::numbers::pi * std::pow(1.2, 3), 1e-13);
    for (const char* name : {"density", "energy", "spin", "dye"})
      EXPECT_NEAR(rows.at(name).back() / rows.at(name)[0], 1, 1e-12) << name << method;
    for (const char* engine : {"starpu", "starpu-fused", "sweeps", "shifted"})
      EXPECT_EQ(solve("sedov-axis", keys + Keys{{"scheme.method", method},
                                                {"run.engine", engine},
                                                {"run.cells_per_task", "5"}})
                    .checksum,
                run.summary().checksum);
  }
}

/// The radius and the height of the densest point along a case's line.
std::pair<double, double> peak_of(const RecordedRun& run) {
  Columns line = run.csv("line.csv");
  const auto at = std::ranges::max_element(line["density"]) - line["density"].begin();
  line["y"].resize(line["x"].size());
  return {std::hypot(line["x"][at], line["y"][at]), line["density"][at]};
}

TEST(LongSymmetry, SedovsShockHasItsRadiusInEachDirection) {
  const double radius = 1.0328 * std::pow(0.8, 0.4);
  const RecordedRun sphere("sedov-sphere", {});
  EXPECT_NEAR(peak_of(sphere).first, radius, 0.005);
  EXPECT_GT(peak_of(sphere).second, 5.5);
  EXPECT_NEAR(sphere.summary().final_totals[2], sphere.summary().initial_totals[2], 1e-12);
  const RecordedRun axis("sedov-axis", {{"mesh.cells", "9 9"}, {"define.width", "0.1"}});
  // Along the equator, the diagonal and the axis.
  std::array<std::pair<double, double>, 3> densest{};
  for (const auto& node : axis.nodes()) {
    const double angle = std::atan2(node.position[1], node.position[0]) / (std::numbers::pi / 4);
    auto& best = densest[std::lround(angle)];
    if (std::abs(angle - std::round(angle)) < 0.01)
      best = std::max(best, {node.primitive[0], std::hypot(node.position[0], node.position[1])});
  }
  for (const auto& [density, place] : densest) {
    EXPECT_NEAR(place, radius, 0.015);
    EXPECT_GT(density, 4.5);
  }
}

TEST(LongSymmetry, NohsImplosionHasItsPlateau) {
  const Keys cylinder{{"mesh.geometry", "axisymmetric"},
                      {"define.fallen", "1 + t / x"},
                      {"exact.density", "x < t / 3 ? 16 : fallen"},
                      {"exact.pressure", "x < t / 3 ? 16 / 3 : 1e-6 * fallen^gamma"}};
  for (const auto& [keys, plateau] : {std::pair{Keys{}, 64.0}, {cylinder, 16.0}}) {
    const RecordedRun run("noh", keys);
    const std::vector<double> density = run.csv("line.csv").at("density");
    for (int i = 80; i < 190; ++i) ASSERT_NEAR(density[i], plateau, 0.05 * plateau) << i;
    EXPECT_NEAR(density[333], plateau > 20 ? 2.8 * 2.8 : 2.8, 0.03);
    EXPECT_THAT(run.summary().warnings, ::testing::IsEmpty());
  }
}

TEST(Symmetry, IsRefusedWhereItHasNoMeaning) {
  EXPECT_THAT(refusal_of("sedov-axis", {{"mesh.geometry", "spherical"}}), HasSubstr("one count"));
  EXPECT_THAT(refusal_of("sedov-sphere", {{"equation.name", "mhd"}}),
              HasSubstr("no magnetic field"));
  EXPECT_THAT(refusal_of("sedov-sphere", {{"mesh.lower", "-1"}}), HasSubstr("is a radius"));
  EXPECT_THAT(refusal_of("sedov-axis", {{"boundary.all", "periodic"}}),
              HasSubstr("cannot be periodic"));
  EXPECT_THAT(refusal_of("lamb", {{"mesh.geometry", "axisymmetric"}}), HasSubstr("needs a gas"));
}

}  // namespace
}  // namespace tacet::testing
