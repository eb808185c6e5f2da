#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>

#include "physics/seismic/layer.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

/// A P wave of length 1 enters from the left, at `angle` degrees to the normal of the layer.
const std::string steady_wave = R"(
  [equation]
  name = elastic
  [mesh]
  cells = 12 8
  lower = 0 0
  [boundary]
  all = periodic
  x_lower = inflow
  x_upper = absorbing
  [absorbing]
  width = 1
  [material]
  density = 1
  cp = 1
  cs = 0
  [define]
  c = cos(angle * pi / 180)
  s = sin(angle * pi / 180)
  wave = (0.5 + 0.5 * tanh(6 * (t / rise - 1))) * sin(2 * pi * (c * x + s * y - t))
  [inflow]
  velocity_x = c * wave
  velocity_y = s * wave
  stress_xx = -wave
  stress_yy = -wave
  [scheme]
  degree = 4)";

/// The wave that goes left over the one that goes right, before the layer.
double reflection_of(const RecordedRun& run, int velocity, int stress, double impedance) {
  std::array<double, 2> squares{};
  for (const auto& node : run.nodes()) {
    if (node.position[0] < 0.25 || node.position[0] > 1) continue;
    for (const int way : {0, 1}) {
      const double along = (1 - 2 * way) * impedance * node.primitive[velocity];
      squares[way] += node.volume * std::pow(along + node.primitive[stress], 2);
    }
  }
  return std::sqrt(squares[0] / squares[1]);
}

TEST(LongAbsorbing, AGrazingWaveIsReflectedAsTheClosedFormSays) {
  for (const double angle : {60, 82}) {
    const double cosine = std::cos(angle * std::numbers::pi / 180);
    const RecordedRun run(steady_wave, {{"define.angle", fmt::format("{}", angle)},
                                        {"define.rise", "70"},
                                        {"mesh.cells", "8 3"},
                                        {"mesh.upper", "2, 1 / s"},
                                        {"time.end", "180"}});
    // A layer of 20 points takes 12 decades on the way in and out, and the outflow behind it more.
    const double shift = 0.25 / (2 * std::numbers::pi);
    const double expected =
        std::pow(1e-12, cosine / (1 + shift * shift)) * (1 - cosine) / (1 + cosine);
    EXPECT_NEAR(reflection_of(run, 0, 2, 1 / cosine), expected, 0.05 * expected + 1e-3) << angle;
  }
}

TEST(Absorbing, AWaveAtNormalIncidenceIsNotReflected) {
  const RecordedRun run(steady_wave, {{"define.angle", "0"},
                                      {"define.rise", "5"},
                                      {"material.cs", "0.6"},
                                      {"inflow.velocity_y", "wave"},
                                      {"mesh.cells", "16 1"},
                                      {"mesh.upper", "2 1"},
                                      {"scheme.degree", "3"},
                                      {"time.end", "16"}});
  EXPECT_LT(reflection_of(run, 0, 2, 1), 1e-3);
  EXPECT_LT(reflection_of(run, 1, 4, 0.6), 1e-3);
}

/// Soft soil on rock, under a free surface.
const std::string layered_ground = R"(
  [equation]
  name = elastic
  [mesh]
  cells = 8 5
  lower = -40 -50
  upper = 40 0
  [boundary]
  all = absorbing
  y_upper = free_surface
  [material]
  density = y > -10 ? 1900 : 2500
  cp = y > -10 ? 1000 : 2400
  cs = y > -10 ? 300 : 1400
  [initial]
  velocity_x = exp(-((x - 3)^2 + (y + 4)^2) / 30)
  velocity_y = sin(x) * exp(-(x^2 + (y + 12)^2) / 60)
  [receivers]
  top = 15 0
  in_layer = 33 -8
  [scheme]
  degree = 3)";

double largest_between(const std::vector<double>& values, double from, double to) {
  double largest = 0;
  for (int i = static_cast<int>(from * count(values)); i < to * count(values); ++i)
    largest = std::max(largest, std::abs(values[i]));
  return largest;
}

TEST(LongAbsorbing, ItIsStableFor100000StepsInLayersUnderAFreeSurface) {
  const RecordedRun run(layered_ground, {{"time.steps", "100000"}});
  std::array<double, 2> tail{};  // of both receivers, as that of one may pass through 0
  for (const char* file : {"receivers/top.csv", "receivers/in_layer.csv"}) {
    const std::vector<double> velocity = run.csv(file)["velocity_y"];
    EXPECT_LT(largest_between(velocity, 0.9, 1), 1e-4 * largest_between(velocity, 0, 0.1)) << file;
    tail[0] += largest_between(velocity, 0.4, 0.5);
    tail[1] += largest_between(velocity, 0.9, 1);
  }
  EXPECT_LT(tail[1], tail[0]);
}

TEST(LongAbsorbing, APlateWhoseWavesRunBackwardsIsStable) {
  const Keys plate{{"time.steps", "12000"},   {"mesh.cells", "8 2"},
                   {"mesh.lower", "-40 -20"}, {"boundary.y_lower", "free_surface"},
                   {"material.cp", "2000"},   {"material.cs", "1000"}};
  for (const Keys& keys :
       {Keys{{"boundary.y_lower", "wall"}, {"material.cp", "3000"}}, Keys{{"scheme.degree", "6"}},
        Keys{{"mesh.cells", "24 4"}, {"absorbing.width", "30"}}}) {
    const std::vector<double> velocity =
        RecordedRun(layered_ground, plate + keys).csv("receivers/in_layer.csv")["velocity_y"];
    EXPECT_LT(largest_between(velocity, 0.8, 1), largest_between(velocity, 0.3, 0.5));
  }
}

TEST(LongAbsorbing, HangingFacesInItAreStable) {
  const Keys rock{{"material.cp", "6000"}, {"material.cs", "3464"}, {"material.density", "2500"},
                  {"refine.levels", "1"},  {"time.end", "0.2"},     {"refine.region", "y > -4"}};
  for (const Keys& keys :
       {Keys{}, Keys{{"refine.region", "x > 32"}},
        Keys{{"refine.levels", "2"}, {"scheme.degree", "2"}, {"time.local", "on"}}}) {
    const std::vector<double> velocity =
        RecordedRun(layered_ground, rock + keys).csv("receivers/in_layer.csv")["velocity_y"];
    EXPECT_LT(largest_between(velocity, 0.8, 1), largest_between(velocity, 0.2, 0.4));
  }
}

TEST(LongAbsorbing, WithoutItsSpongeTheRunFailsAndNamesTheRemedy) {
  const Summary summary = simulate(settings_of(layered_ground, {{"absorbing.sponge", "off"},
                                                                {"boundary.y_lower", "wall"},
                                                                {"material.cp", "3000"},
                                                                {"material.cs", "1000"},
                                                                {"time.steps", "50000"}}),
                                   {.writes_results = false});
  EXPECT_EQ(summary.ending, Ending::failed);
  EXPECT_THAT(summary.message, ::testing::HasSubstr("absorbing.sponge = 0.3"));
}

TEST(LongAbsorbing, ASmallBoxGivesTheSeismogramsOfALargeOne) {
  const Keys keys{{"time.end", "0.25"},
                  {"output.sample_interval", "0.001"},
                  {"initial.velocity_x", "x / 8 * exp(-(x^2 + (y + 4)^2) / 64)"},
                  {"initial.velocity_y", ""}};
  Columns large = RecordedRun(layered_ground, keys + Keys{{"mesh.cells", "64 32"},
                                                          {"mesh.lower", "-320 -320"},
                                                          {"mesh.upper", "320 0"},
                                                          {"boundary.all", "wall"}})
                      .csv("receivers/top.csv");
  const auto misfit = [&](const char* kind) {
    std::vector<double> small = RecordedRun(layered_ground, keys + Keys{{"boundary.all", kind}})
                                    .csv("receivers/top.csv")["velocity_y"];
    for (int i = 0; i < count(small); ++i) small[i] -= large["velocity_y"][i];
    return largest_between(small, 0, 1) / largest_between(large["velocity_y"], 0, 1);
  };
  EXPECT_LT(misfit("absorbing"), 0.05);
  EXPECT_LT(misfit("absorbing"), misfit("outflow") / 5);
}

/// A slow source leaves a lasting displacement, and its waves are many times longer than the layer.
const std::string slow_quake = R"(
  [equation]
  name = elastic
  [mesh]
  cells = 12 9
  lower = 0 -9000
  upper = 12000 0
  [boundary]
  all = absorbing
  y_upper = free_surface
  [material]
  density = 2700
  cp = 6000 * slowing
  cs = 3000 * slowing
  [source.quake]
  position = 5000 -4000
  moment = 1e12 0 1e12
  time_function = exp(-((t - 1.4) / 0.4)^2)
  [receivers]
  r = 9000 0
  [scheme]
  degree = 4
  [time]
  end = 6
  [output]
  sample_interval = 0.05
  displacement = on)";

TEST(LongAbsorbing, LongWavesLeaveTheDisplacementOfALargeBox) {
  for (const auto& [slowing, tolerance] : {std::pair{"1", 1e-3}, {"y > -2000 ? 0.7 : 1", 5e-3}}) {
    const auto displacement = [keys = Keys{{"define.slowing", slowing}}](const Keys& more) {
      return RecordedRun(slow_quake, keys + more).csv("receivers/r.csv")["displacement_x"];
    };
    const std::vector<double> large = displacement({{"mesh.cells", "40 22"},
                                                    {"mesh.lower", "-13000 -22000"},
                                                    {"mesh.upper", "27000 0"},
                                                    {"boundary.all", "wall"}});
    std::vector<double> small = displacement({});
    for (int i = 0; i < count(small); ++i) small[i] -= large[i];
    EXPECT_LT(largest_between(small, 0, 1), tolerance * largest_between(large, 0, 1)) << slowing;
  }
}

TEST(Absorbing, OnlyGroundThatGuidesWavesGetsASpongeAndAStrongOneIsWarnedOf) {
  const auto run = [](const char* slowing, const char* sponge) {
    return solve(slow_quake, {{"define.slowing", slowing},
                              {"absorbing.sponge", sponge},
                              {"scheme.degree", "3"},
                              {"time.steps", "20"}});
  };
  EXPECT_EQ(run("1 + 0 * x", "auto").checksum, run("1 + 0 * x", "off").checksum);
  const char* mild = "y > -2000 ? 0.7 : 1";
  const auto says_so = ::testing::Contains(::testing::HasSubstr("needs a sponge"));
  EXPECT_THAT(run(mild, "auto").warnings, Not(says_so));
  EXPECT_THAT(run("y > -2000 ? 0.2 : 1", "auto").warnings, says_so);
}

TEST(Absorbing, TheSpongeWaitsTheLongerTheLessItIsNeeded) {
  const auto sponge = [](const char* slowing, double time) {
    const Problem problem =
        settings_of(slow_quake, {{"define.slowing", slowing}, {"scheme.degree", "3"}}).problem;
    AbsorbingLayer layer;
    layer.sides[0] = true;
    layer.width = {2000, 2000, 0};
    layer.design(problem, 3);
    return layer.damping_in(Spacetree(problem.domain), Basis::polynomial(2, 3), {}, 0)
        .sponge.front()
        .at(time);
  };
  const char* mild = "y > -2000 ? 0.7 : 1";
  EXPECT_EQ(sponge(mild, 10), 0);
  EXPECT_GT(sponge(mild, 100), 0);
  EXPECT_EQ(sponge(mild, 100), sponge(mild, 1e4));
  EXPECT_GT(sponge("y > -2000 ? 0.2 : 1", 10), 0);
}

TEST(LongAbsorbing, ALayerOfManyPointsIsStableWithoutASponge) {
  const Keys rock{{"material.cp", "1750"},
                  {"material.cs", "1000"},
                  {"material.density", "2500"},
                  {"time.end", "0.8"},
                  {"absorbing.width", "20"}};
  for (const Keys& keys :
       {Keys{{"mesh.cells", "16 10"}, {"scheme.degree", "4"}}, Keys{{"scheme.degree", "9"}}}) {
    const std::vector<double> velocity =
        RecordedRun(layered_ground, rock + keys).csv("receivers/in_layer.csv")["velocity_y"];
    EXPECT_LT(largest_between(velocity, 0.8, 1), largest_between(velocity, 0.3, 0.5));
  }
}

TEST(Absorbing, OnlyItsCellsHoldMore) {
  const auto bytes = [](const Keys& keys) {
    return solve(layered_ground, Keys{{"time.steps", "1"}, {"mesh.cells", "40 25"}} + keys)
        .persistent_bytes;
  };
  const double plain = bytes({{"boundary.all", "outflow"}});
  EXPECT_NEAR((bytes({{"absorbing.width", "8"}}) - plain) / (bytes({}) - plain), 2, 0.1);
}

}  // namespace
}  // namespace tacet::testing
