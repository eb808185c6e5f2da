#include <gmock/gmock.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

/// The density between the waves, for a speed of sound of 1. A shock changes the velocity by
/// 2 sinh(ln(ratio) / 2), and a rarefaction by ln(ratio).
struct IsothermalTube {
  static double slowing(double ratio) {
    return ratio > 1 ? (ratio - 1) / std::sqrt(ratio) : std::log(ratio);
  }

  IsothermalTube(double left_density, double right_density, double closing)
      : left(left_density), right(right_density), speed(closing) {
    for (double low = 1e-9, high = 1e9; high - low > 1e-13 * high;) {
      middle = std::sqrt(low * high);
      (slowing(middle / left) + slowing(middle / right) > 2 * speed ? high : low) = middle;
    }
  }

  [[nodiscard]] double density(double ray) const {
    const double flow = speed - slowing(middle / left);
    const double outer = ray < flow ? left : right;
    // Of the outer gas.
    const double ahead = std::abs(ray - flow) + (ray < flow ? speed - flow : speed + flow);
    if (middle > outer) return ahead > std::sqrt(middle / outer) ? outer : middle;
    return std::clamp(outer * std::exp(ahead - 1), middle, outer);
  }

  double left;
  double right;
  double speed;
  double middle = 0;
};

TEST(Isothermal, ShockTubesHaveTheirExactSolution) {
  for (const char* name : {"euler", "mhd"}) {
    for (const IsothermalTube& tube : {IsothermalTube(1, 0.1, 0), {1, 1, 5}, {1, 2, -1}}) {
      const double end = tube.speed > 1 ? 2 : 0.15;  // the shocks of a collision are slow
      const RecordedRun run(
          "isothermal-tube",
          {{"equation.name", name},
           {"mesh.cells", "40"},
           {"time.end", std::to_string(end)},
           {"initial.density", fmt::format("x < 0.5 ? {} : {}", tube.left, tube.right)},
           {"initial.velocity_x", fmt::format("x < 0.5 ? {0} : -({0})", tube.speed)}});
      double error = 0;
      double mass = 0;
      for (const auto& node : run.nodes()) {
        error += node.volume *
                 std::abs(node.primitive[0] - tube.density((node.position[0] - 0.5) / end));
        mass += node.volume * node.primitive[0];
      }
      EXPECT_LT(error / mass, 0.005) << name << ' ' << tube.speed;
    }
  }
}

const std::string isothermal_wave =
    "[equation]\nname = mhd\nsound_speed = 0.3\n[boundary]\nall = periodic\n[define]\nphase = 2 * "
    "pi * (x + y - 2 * t)\n"
    "[exact]\ndensity = 1\nmagnetic_x = 1 - 0.1 * sin(phase) / sqrt(2)\nmagnetic_y = 1 + 0.1 * "
    "sin(phase) / sqrt(2)\nmagnetic_z = 0.1 * cos(phase)\n"
    "velocity_x = 0.1 * sin(phase) / sqrt(2)\nvelocity_y = -0.1 * sin(phase) / sqrt(2)\nvelocity_z "
    "= -0.1 * cos(phase)\n[time]\nend = 0.1\n";

TEST(Isothermal, AnAlfvenWaveConvergesAtFullOrder) {
  for (const char* flux : {"rusanov", "hlld"}) {
    for (const int degree : {2, 3}) {
      const auto error = [&](const char* cells) {
        return solve(isothermal_wave, {{"mesh.cells", cells},
                                       {"scheme.flux", flux},
                                       {"scheme.degree", std::to_string(degree)}})
            .errors[3]
            .l2;
      };
      EXPECT_GT(std::log2(error("5 5") / error("10 10")), degree + 0.6) << flux << degree;
    }
  }
}

TEST(Isothermal, TheSharpFluxKeepsAShearLayerAndACurrentSheet) {
  const Keys layer{{"mesh.cells", "4 1"},        {"output.line", ""},
                   {"initial.density", "1"},     {"initial.velocity_y", "x < 0.5 ? 1 : -1"},
                   {"boundary.all", "periodic"}, {"scheme.method", "godunov"}};
  for (const Keys& keys : {layer, layer + Keys{{"equation.name", "mhd"},
                                               {"initial.magnetic_z", "x < 0.5 ? 1 : -1"}}}) {
    for (const auto& node : RecordedRun("isothermal-tube", keys).nodes())
      ASSERT_NEAR(std::abs(node.primitive[2]), 1, 1e-13);
  }
}

/// The tube of Balsara (1998) that has all six waves. Rusanov's flux on many cells is the
/// reference.
TEST(Isothermal, TheSharpFluxOfAPlasmaAgreesWithThePlainOne) {
  const Keys tube{{"equation.name", "mhd"},
                  {"initial.density", "x < 0.5 ? 1.08 : 1"},
                  {"initial.velocity_x", "x < 0.5 ? 1.2 : 0"},
                  {"initial.velocity_z", "x < 0.5 ? 0.5 : 0"},
                  {"initial.magnetic_x", "0.564"},
                  {"initial.magnetic_y", "x < 0.5 ? 1.016 : 1.128"},
                  {"initial.magnetic_z", "0.564"},
                  {"scheme.method", "muscl-hancock"}};
  const auto line = [&](const char* cells, const char* flux) {
    return RecordedRun("isothermal-tube", tube + Keys{{"mesh.cells", cells}, {"scheme.flux", flux}})
        .csv("line.csv")
        .at("magnetic_z");
  };
  const std::vector<double> fine = line("120", "rusanov");
  const auto error = [&](const char* flux) {
    return std::transform_reduce(fine.begin(), fine.end(), line("20", flux).begin(), 0.0,
                                 std::plus{},
                                 [](double a, double b) { return std::abs(a - b) / 1000; });
  };
  EXPECT_LT(error("hlld"), std::min(0.01, 0.9 * error("rusanov")));
}

TEST(Isothermal, HasNoPressureToGive) {
  EXPECT_THAT(refusal_of("isothermal-tube", {{"initial.pressure", "1"}}),
              ::testing::HasSubstr("sound_speed^2 * density"));
  EXPECT_THAT(refusal_of("isothermal-tube", {{"equation.sound_speed", "0"}}),
              ::testing::HasSubstr("too small"));
  EXPECT_EQ(solve("isothermal-tube", {{"time.steps", "1"}}).final_totals.size(), 2);
}

}  // namespace
}  // namespace tacet::testing
