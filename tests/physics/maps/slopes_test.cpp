// Elastic waves under a surface and across interfaces.
#include <numbers>

#include "combinations/draw.hpp"

namespace tacet::testing {
namespace {

/// Of the velocities at a receiver, against those of a level run turned by the slope.
double misfit_of_turned(const RecordedRun& sloping, const RecordedRun& level, double degrees,
                        const std::string& receiver) {
  const double c = std::cos(degrees * std::numbers::pi / 180);
  const double s = std::sin(degrees * std::numbers::pi / 180);
  Columns found = sloping.csv("receivers/" + receiver + ".csv");
  Columns truth = level.csv("receivers/" + receiver + ".csv");
  double error = 0;
  double size = 0;
  for (int i = 0; i < count(truth["velocity_x"]); ++i) {
    const double u = truth["velocity_x"][i];
    const double v = truth["velocity_y"][i];
    error += std::pow(found["velocity_x"].at(i) - (c * u - s * v), 2) +
             std::pow(found["velocity_y"].at(i) - (s * u + c * v), 2);
    size += u * u + v * v;
  }
  return std::sqrt(error / size);
}

Keys sloping_by(double degrees) {
  return {{"define.c", text("cos({} * pi / 180)", degrees)},
          {"define.s", text("sin({} * pi / 180)", degrees)},
          {"output.sample_interval", "0.004"}};
}

TEST(LongSlopes, LambsProblemIsTheLevelOneTurned) {
  const Keys keys{{"mesh.cells", "34 17"},
                  {"mesh.lower", "-650 -1100"},
                  {"mesh.upper", "1500 0"},
                  {"define.phase", "(pi * 5 * (t - 0.24))^2"},
                  {"time.end", "1"},
                  {"boundary.all", "absorbing"},
                  {"absorbing.width", "320"},
                  {"source.hammer.position", "0 surface"},
                  {"source.hammer.force", "1e9*s -1e9*c"},
                  {"receivers.at_500m", "500*c surface"},
                  {"receivers.at_1000m", "1000*c surface"}};
  const RecordedRun level("lamb", keys + sloping_by(0));
  for (const double degrees : {10, 30}) {
    const RecordedRun sloping("lamb",
                              keys + sloping_by(degrees) + Keys{{"mesh.surface", "x * s / c"}});
    for (const char* receiver : {"at_500m", "at_1000m"})
      EXPECT_LT(misfit_of_turned(sloping, level, degrees, receiver), 0.01) << degrees << receiver;
  }
}

TEST(LongSlopes, ADippingSeaFloorIsTheLevelOneTurned) {
  const Keys keys{{"mesh.cells", "26 18"},
                  {"mesh.lower", "-1100 -1100"},
                  {"mesh.upper", "1800 1100"},
                  {"boundary.y_upper", "absorbing"},
                  {"absorbing.width", "400"},
                  {"define.floor_height", "x * s / c"},
                  {"source.shot.position", "-250*s 250*c"},
                  {"source.shot.time_function", "(5 - t / 0.055) * exp(-0.5 * (t / 0.055 - 5)^2)"},
                  {"receivers.sea", "900*c-150*s 900*s+150*c"},
                  {"receivers.rock", "900*c+150*s 900*s-150*c"},
                  {"time.end", "1.3"}};
  const RecordedRun level("sea-floor", keys + sloping_by(0));
  const RecordedRun dipping("sea-floor", keys + sloping_by(10));
  for (const char* receiver : {"sea", "rock"})
    EXPECT_LT(misfit_of_turned(dipping, level, 10, receiver), 0.01) << receiver;
}

/// The surface and the floor of a lake bend within each cell, and the ground starts as noise.
const std::string rough_ground = R"(
[equation]
name = elastic
[define]
bed = -0.5 + 0.06 * sin(4 * pi * x + 1)
[mesh]
cells = 4 2
lower = 0 -1
upper = 1 0
surface = 0.1 * sin(2 * pi * x) + 0.04 * sin(8 * pi * x + 1)
interfaces = bed
[boundary]
all = periodic
y_lower = free_surface
y_upper = free_surface
[material]
density = y > bed ? 1 : 2
cp = y > bed ? 2 : 3
cs = y > bed ? 0.7 : 1.7
[initial]
velocity_x = sin(1e4 * x * y)
velocity_y = cos(1e4 * (x - y * y))
stress_xy = sin(1e4 * x * x)
[time]
end = 1e9
)";

/// Momenta and strains are conserved, and velocities and stresses are their primitives.
double energy_after(int steps, const Keys& keys) {
  double twice = 0;
  for (const auto& node :
       RecordedRun(rough_ground, keys + Keys{{"time.steps", std::to_string(steps)}}).nodes()) {
    for (int v = 0; v < 5; ++v) twice += node.volume * node.conserved[v] * node.primitive[v];
  }
  return twice / 2;
}

TEST(LongSlopes, EnergyNeverGrowsUnderARoughSurface) {
  const Keys lake{{"material.cs", "y > bed ? 0 : 1.7"}, {"initial.stress_xy", "0"}};
  for (const Keys& keys : {Keys{}, lake}) {
    double before = energy_after(1, keys);
    for (const int steps : {100, 10'000, 50'000, 100'000}) {
      const double energy = energy_after(steps, keys);
      EXPECT_LE(energy, before) << steps << as_options(keys);
      before = energy;
    }
  }
}

TEST(LongSlopes, AbsorbingLayersStayQuietUnderARoughSurface) {
  const Keys keys{{"mesh.cells", "8 4"},
                  {"boundary.all", "absorbing"},
                  {"boundary.y_lower", "absorbing"},
                  {"absorbing.width", "0.25"}};
  const double early = energy_after(5'000, keys);
  EXPECT_LT(early, energy_after(1, keys));
  EXPECT_LE(energy_after(30'000, keys), early);
}

/// A map that moves no side and no interface must change no seismogram.
TEST(LongSlopes, SourcesLossesLayersAndLocalStepsIgnoreTheMap) {
  const Keys keys{{"output.sample_interval", "0.004"},
                  {"mesh.cells", "24 12"},
                  {"mesh.lower", "-800 -1200"},
                  {"mesh.upper", "1600 0"},
                  {"boundary.all", "absorbing"},
                  {"absorbing.width", "300"},
                  {"material.qp", "40"},
                  {"material.qs", "20"},
                  {"attenuation.band", "1 20"},
                  {"attenuation.frequency", "5"},
                  {"define.phase", "(pi * 3.5 * (t - 0.3))^2"},
                  {"source.hammer.position", "20 -230"},
                  {"source.quake.position", "130 -420"},
                  {"source.quake.moment", "1e11 -2e11 3e11"},
                  {"source.quake.time_function", "phase * exp(-phase)"},
                  {"refine.levels", "1"},
                  {"refine.region", "abs(x - 500) < 90 && y > -90"},
                  {"time.local", "on"},
                  {"time.end", "1.2"}};
  const RecordedRun plain("lamb", keys);
  // It fades in the absorbing layers, which match less well where their cells slant.
  const std::string bend =
      "60 * sin(y / 250) * (sin(pi * (x + 800) / 2400) * cos(pi * y / 2400))^4";
  const Keys upright{{"map.y", "y + sin(x / 250) * " + bend}};
  const Keys sideways{{"map.x", "x + " + bend}};
  for (const Keys& map : {upright, upright + sideways}) {
    const RecordedRun mapped("lamb", keys + map);
    for (const char* receiver : {"at_500m", "at_1000m"})
      EXPECT_LT(misfit_of_turned(mapped, plain, 0, receiver), 0.002) << as_options(map);
  }
}

}  // namespace
}  // namespace tacet::testing
