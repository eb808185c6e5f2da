// Gas that flows past walls of any shape.
#include <numbers>

#include "combinations/draw.hpp"

namespace tacet::testing {
namespace {

/// Where the pressure along a line first passes a value.
Point crossing_of(Columns line, double pressure) {
  const std::vector<double>& p = line["pressure"];
  const auto i = std::ranges::find_if(p, [=](double own) { return own > pressure; }) - p.begin();
  const double share = (pressure - p.at(i - 1)) / (p.at(i) - p.at(i - 1));
  return {std::lerp(line["x"][i - 1], line["x"][i], share), line["y"][i]};
}

TEST(LongBodies, TheShockOnARampHasItsExactAngleAndPressure) {
  constexpr double angle = 45.3436;    // of the weak shock at Mach 2 and 15 degrees,
  constexpr double pressure = 2.1947;  // and behind it
  for (const char* method : {"ader-dg", "muscl-hancock"}) {
    const RecordedRun run("ramp", {{"scheme.method", method},
                                   {"mesh.cells", "15 10"},
                                   {"mesh.upper", "1.3 1.2"},
                                   {"mesh.lower", "-0.2 0"},
                                   {"output.line", "0 0.8 1.1 0.8 440"},
                                   {"receivers.behind", "0.9 0.5"}});
    const Point shock = crossing_of(run.csv("line.csv"), (1 + pressure) / 2);
    EXPECT_NEAR(std::atan2(shock[1], shock[0]) * 180 / std::numbers::pi, angle, 0.2) << method;
    EXPECT_NEAR(run.csv("receivers/behind.csv")["pressure"].back(), pressure, 0.005) << method;
  }
}

TEST(LongBodies, ANozzleHasTheMachNumberOfItsArea) {
  const auto area_of = [](double mach) { return std::pow(1 + 0.2 * mach * mach, 3) / mach; };
  double most = 0;
  for (const auto& node : RecordedRun("nozzle", {}).nodes()) {
    const State& w = node.primitive;
    const double mach = std::hypot(w[1], w[2]) / std::sqrt(1.4 * w[3] / w[0]);
    const double radius = std::hypot(node.position[0], node.position[1]);
    most = std::max(most, std::abs(area_of(mach) / area_of(1.5) / radius - 1));
  }
  EXPECT_LT(most, 1e-3);
}

TEST(LongBodies, AStreamAtMachThreeStopsAtRayleighsPressure) {
  constexpr double pitot = 12.061;
  const auto stopped = [](const char* name, const char* cells, const char* place) {
    const RecordedRun run(name, {{"mesh.cells", cells}, {"receivers.nose", place}});
    const std::vector<double> pressure = run.csv("receivers/nose.csv")["pressure"];
    const int last = count(pressure) / 4;  // the shock still rings a little
    return std::reduce(pressure.end() - last, pressure.end()) / last;
  };
  EXPECT_NEAR(stopped("forward-step", "30 10", "0.6 0"), pitot, 0.02 * pitot);
  EXPECT_NEAR(stopped("cylinder", "8 16", "-1 0"), pitot, 0.02 * pitot);
}

const Keys blast_in_a_room{{"boundary.all", "wall"},
                           {"scheme.degree", "2"},
                           {"initial.density", "1"},
                           {"initial.pressure", "x + y < 0.7 ? 5 : 1"},
                           {"time.end", "0.15"}};

TEST(Solids, AreWallsLikeThoseOfASmallerBox) {
  const Keys viscous{{"transport.viscosity", "0.01"}, {"boundary.all", "no_slip"}};
  const Keys plasma{{"equation.name", "mhd"}, {"initial.magnetic_y", "0.5"}};
  const Keys refined{{"refine.levels", "1"}, {"refine.region", "x > 0.4 && x < 0.49 && y < 0.2"}};
  for (const Keys& feature : {Keys{}, viscous, plasma, refined}) {
    const Keys keys = blast_in_a_room + feature + Keys{{"time.steps", "12"}};
    const Summary box = solve(gas, keys + Keys{{"mesh.cells", "2 4"}, {"mesh.upper", "0.5 1"}});
    const Summary cut = solve(gas, keys + Keys{{"mesh.cells", "4 4"},
                                               {"mesh.solid", "x > 0.5"},
                                               {"boundary.solid", keys.at("boundary.all")}});
    EXPECT_EQ(cut.cells, box.cells);
    EXPECT_THAT(cut.final_totals,
                ::testing::Pointwise(::testing::DoubleNear(1e-4), box.final_totals))
        << as_options(feature);
  }
}

TEST(Solids, AndCurvedWallsLetNothingThrough) {
  const Keys keys = blast_in_a_room + Keys{{"mesh.cells", "4 4"},
                                           {"mesh.solid", "abs(x - 0.6) < 0.1 && y < 0.5"},
                                           {"mesh.surface", "1 + 0.1 * sin(4 * x)"},
                                           {"refine.levels", "1"},
                                           {"refine.region", "abs(x - 0.4) + abs(y - 0.6) < 0.1"},
                                           {"time.end", "0.05"}};
  for (const char* local : {"off", "on"}) {
    const Summary summary = solve(gas, keys + Keys{{"time.local", local}});
    for (const int v : {0, 3})
      EXPECT_NEAR(summary.final_totals[v], summary.initial_totals[v], 1e-13) << local;
  }
}

/// Both are uniform, so the gas falls and warms as one.
TEST(Maps, LeaveGravityAndRatesAsTheyAreInSpace) {
  const Keys keys{{"mesh.cells", "3 3"},
                  {"map.x", "x + 0.05 * sin(2 * pi * y)"},
                  {"map.y", "y + 0.05 * sin(2 * pi * x)"},
                  {"equation.gravity", "0 -1"},
                  {"rates.energy", "2.5"},
                  {"exact.density", "1"},
                  {"exact.velocity_y", "-t"},
                  {"exact.pressure", "1 + t"},
                  {"time.end", "0.05"}};
  for (const char* method : {"ader-dg", "muscl-hancock"}) {
    const Summary summary = solve(gas, keys + Keys{{"scheme.method", method}});
    EXPECT_LT(std::ranges::max(summary.errors, {}, &Norms::linf).linf, 1e-6) << method;
  }
}

TEST(Maps, ThatCannotBeMeshedAreRefusedWithThePlace) {
  const Keys room = blast_in_a_room + Keys{{"mesh.cells", "4 4"}};
  for (const auto& [keys, words] : std::vector<std::pair<Keys, const char*>>{
           {{{"map.x", "x + 0.3 * sin(2 * pi * x)"}}, "map.x: the mesh folds or collapses at ("},
           {{{"map.y", "sqrt(y - 0.5)"}}, "not finite"},
           {{{"map.y", "y + t"}}, "cannot change in time"},
           {{{"mesh.interfaces", "0.6, x"}}, "interface 2 meets or crosses interface 1 at (1)"},
           {{{"mesh.surface", "0.5 - x"}}, "Lower the box"},
           {{{"mesh.surface", "1 + y"}}, "a formula in x alone"},
           {{{"mesh.surface", "1 + x"}, {"boundary.all", "periodic"}}, "their shapes differ"},
           {{{"mesh.surface", "1 - x / 2"}, {"receivers.a", "0.9 0.9"}},
            "give surface as its last"},
           {{{"mesh.surface", "1"}, {"transport.viscosity", "1"}}, "only in boxes"},
           {{{"mesh.solid", "x > 0.5"}, {"receivers.a", "0.9 0.9"}}, "mesh.solid leaves out"},
           {{{"mesh.solid", "1"}}, "leaves no cell"}})
    EXPECT_THAT(refusal_of(gas, room + keys), ::testing::HasSubstr(words));
}

}  // namespace
}  // namespace tacet::testing
