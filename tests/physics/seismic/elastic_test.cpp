#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "support/oblique_waves.hpp"

namespace tacet::testing {
namespace {

const std::string solid =
    "[equation]\nname = elastic\n[boundary]\nall = periodic\n[material]\ndensity = 1\ncp = 2\ncs = "
    "1\n";

double worst_error(const Summary& summary) {
  return std::ranges::max(summary.errors, {}, &Norms::l2).l2;
}

double elastic_order(const std::string& source, const Keys& keys, const char* coarse,
                     const char* twice_as_fine) {
  return std::log2(worst_error(solve(source, keys + Keys{{"mesh.cells", coarse}})) /
                   worst_error(solve(source, keys + Keys{{"mesh.cells", twice_as_fine}})));
}

TEST(LongElastic, PlaneWavesConvergeAtOrderPPlusOne) {
  for (int degree = 1; degree <= 6; ++degree) {
    for (const char* silent : {"define.p", "define.s"}) {
      const Keys keys{
          {silent, "0"}, {"scheme.degree", std::to_string(degree)}, {"time.end", "0.2"}};
      EXPECT_GT(elastic_order("plane-wave", keys, "8 8", "16 16"), degree + 0.7)
          << degree << " without " << silent;
    }
  }
  const Keys in_3d = oblique_waves + Keys{{"time.end", "0.2"}};
  EXPECT_GT(elastic_order(solid, in_3d, "1 6 6", "1 12 12"), 3.7);
}

TEST(LongElastic, AJumpReflectsAndTransmitsByTheImpedances) {
  struct Wave {
    const char* velocity;
    const char* stress;
    double speed;
    const char* beyond_cs;
    double impedance_ratio;
  };
  for (const auto [velocity, stress, speed, beyond_cs, ratio] :
       {Wave{"velocity_x", "stress_xx", 2, "1.5", 3.0 * 3 / 2},
        {"velocity_y", "stress_xy", 1, "1.5", 3 * 1.5},
        {"velocity_x", "stress_xx", 2, "0", 3.0 * 3 / 2},
        {"velocity_y", "stress_xy", 1, "0", 0}}) {
    const std::string pulse = "exp(-200 * (x + 0.5)^2)";
    const RecordedRun run(
        solid, {{"mesh.cells", "60 1"},
                {"mesh.lower", "-1 0"},
                {"boundary.x_lower", "outflow"},
                {"boundary.x_upper", "outflow"},
                {"material.density", "x < 0 ? 1 : 3"},
                {"material.cp", "x < 0 ? 2 : 3"},
                {"material.cs", fmt::format("x < 0 ? 1 : {}", beyond_cs)},
                {fmt::format("initial.{}", velocity), pulse},
                {fmt::format("initial.{}", stress), fmt::format("-{} * {}", speed, pulse)},
                {"initial.stress_yy", speed == 2 ? "-" + pulse : "0"},
                {"time.end", fmt::format("{}", 1.9 / speed)},
                {"receivers.behind", "-0.9 0.5"},
                {"receivers.beyond", "0.3 0.5"}});
    const auto peak = [&, name = velocity](const char* file) {
      return std::ranges::max(run.csv(file)[name], {}, [](double v) { return std::abs(v); });
    };
    EXPECT_NEAR(peak("receivers/behind.csv"), (1 - ratio) / (1 + ratio), 2e-3)
        << velocity << beyond_cs;
    EXPECT_NEAR(peak("receivers/beyond.csv"), ratio > 0 ? 2 / (1 + ratio) : 0, 2e-3)
        << velocity << beyond_cs;
    for (const auto& node : run.nodes())
      ASSERT_NEAR(node.primitive[0], 0, 2e-3);  // both ends absorb
  }
}

TEST(LongElastic, ARayleighWaveRunsAtItsSpeed) {
  // For lambda = mu, the speed is cs (2 - 2 / sqrt 3)^(1/2).
  const std::string mode = solid + R"([define]
      c = sqrt(2 - 2 / sqrt(3))
      a = sqrt(1 - c^2 / 3)
      b = sqrt(1 - c^2)
      phase = 2 * pi * (x - c * error * t)
      P = exp(2 * pi * a * y)
      S = -2 * a / (1 + b^2) * exp(2 * pi * b * y)
      exx = (P + b * S) * sin(phase) / c
      eyy = -(a^2 * P + b * S) * sin(phase) / c
      [exact]
      velocity_x = -(P + b * S) * sin(phase)
      velocity_y = (a * P + S) * cos(phase)
      stress_xx = 3 * exx + eyy
      stress_yy = exx + 3 * eyy
      stress_xy = -(2 * a * P + (1 + b^2) * S) * cos(phase) / c)";
  const Keys keys{{"material.cp", "sqrt(3)"},
                  {"mesh.cells", "5 20"},
                  {"mesh.lower", "0 -4"},
                  {"mesh.upper", "1 0"},
                  {"scheme.degree", "5"},
                  {"boundary.y_lower", "outflow"},
                  {"boundary.y_upper", "free_surface"},
                  {"time.end", "5"}};
  const double right = worst_error(solve(mode, keys + Keys{{"define.error", "1"}}));
  EXPECT_LT(right, 1e-4);
  EXPECT_GT(worst_error(solve(mode, keys + Keys{{"define.error", "1.0005"}})), 20 * right);
}

double misfit(const std::vector<double>& times, const std::vector<double>& computed,
              const std::function<double(double)>& exact) {
  double error = 0;
  double size = 0;
  for (int i = 0; i < count(times); ++i) {
    error = std::max(error, std::abs(computed[i] - exact(times[i])));
    size = std::max(size, std::abs(exact(times[i])));
  }
  return error / size;
}

TEST(LongElastic, PointSourcesGiveTheFullSpaceSeismograms) {
  constexpr double width = 0.15;
  constexpr double r = 0.7;
  const auto rate = [](double t) { return std::exp(-std::pow((t - 0.55) / width, 2)); };
  const auto slope = [&](double t) { return -2 * (t - 0.55) / (width * width) * rate(t); };
  const Keys keys{{"mesh.cells", "9 9 9"},
                  {"mesh.lower", "-1.3 -1.3 -1.3"},
                  {"mesh.upper", "1.3 1.3 1.3"},
                  {"scheme.degree", "5"},
                  {"boundary.all", "outflow"},
                  {"material.cs", "1.4"},
                  {"source.s.position", "0 0 0"},
                  {"run.workers", "2"},
                  {"source.s.time_function", "exp(-((t - 0.55) / 0.15)^2)"},
                  {"receivers.r", "0.42 0.56 0"},
                  {"time.end", "1.15"}};
  constexpr double four_pi = 4 * std::numbers::pi;

  Columns blast =
      RecordedRun(solid, keys + Keys{{"source.s.moment", "1 1 1 0 0 0"}}).csv("receivers/r.csv");
  EXPECT_LT(misfit(blast["time"], blast["velocity_x"],
                   [&](double t) {
                     return 0.6 * (rate(t - r / 2) / (r * r) + slope(t - r / 2) / (2 * r)) /
                            (four_pi * 4);
                   }),
            0.01);

  // Stokes' solution for a force along z, which is at right angles to the receiver.
  Columns push =
      RecordedRun(solid, keys + Keys{{"source.s.force", "0 0 1"}}).csv("receivers/r.csv");
  EXPECT_LT(misfit(push["time"], push["velocity_z"],
                   [&](double t) {
                     double near_field = 0;
                     for (int i = 0; i < 1000; ++i) {
                       const double delay = std::lerp(r / 2, r / 1.4, (i + 0.5) / 1000);
                       near_field += delay * slope(t - delay) * (r / 1.4 - r / 2) / 1000;
                     }
                     return (slope(t - r / 1.4) / (1.4 * 1.4 * r) - near_field / (r * r * r)) /
                            four_pi;
                   }),
            0.01);
}

TEST(Elastic, ASourceCountsOnceWhereverItLiesAndAtFullOrderInTime) {
  for (const char* position :
       {"0.3 0.4 0.6", "0.5 0.4 0.6", "0.5 0.5 0.6", "0.5 0.5 0.5", "0 0 0", "1 1 1"}) {
    const Summary summary = solve(solid, {{"mesh.cells", "2 2 2"},
                                          {"scheme.degree", "2"},
                                          {"refine.levels", "1"},
                                          {"refine.region", "max(x, y, z) < 0.5"},
                                          {"source.s.position", position},
                                          {"source.s.force", "0 3 0"},
                                          {"source.s.time_function", "6e10 * t^5"},
                                          {"time.end", "0.01"}});
    EXPECT_NEAR(summary.final_totals[1], 3 * 0.01, 1e-15) << position;
  }
}

TEST(Elastic, ReceiversRecordOnceAStepAndChangeNothing) {
  const Keys keys{{"mesh.cells", "6 6"}, {"time.end", "0.1"}};
  const RecordedRun run("plane-wave",
                        keys + Keys{{"receivers.corner", "0.5 0.5"}, {"receivers.edge", "1 1"}});
  EXPECT_EQ(run.summary().checksum, solve("plane-wave", keys).checksum);
  for (const char* file : {"receivers/corner.csv", "receivers/edge.csv"}) {
    Columns rows = run.csv(file);
    EXPECT_EQ(rows["time"], run.csv("integrals.csv")["time"]);
    EXPECT_LT(misfit(rows["time"], rows["stress_xy"],
                     [](double t) {
                       return 0.5 * std::sin(4 * std::numbers::pi * std::numbers::sqrt2 * t);
                     }),
              0.01);
  }
}

/// Noise holds every mode. It must not grow even at the limit itself, and soon does beyond it.
TEST(LongElastic, TheAdmissibleStepIsCloseToTheLimitOfStability) {
  const auto growth = [](const Keys& keys) {
    Keys noise{{"time.safety", "1"}, {"exact.velocity_x", "0"}, {"scheme.degree", "3"}};
    for (const std::string name : {"velocity_x", "velocity_y", "stress_xx", "stress_xy"})
      noise["initial." + name] =
          fmt::format("sin(1e4 * ({} * x + y * y + 3 * z * x + z))", noise.size());
    const auto size_after = [&](const char* steps) {
      const Summary summary =
          simulate(settings_of(solid, noise + keys + Keys{{"time.steps", steps}}),
                   {.writes_results = false});
      return summary.ending == Ending::done ? summary.errors.at(0).l2 : 1e9;
    };
    return size_after("600") / size_after("0");
  };
  for (const char* cells : {"4 4", "8 2", "2 2 2", "6 2 2"}) {
    for (const char* cs : {"0", "0.35", "1", "1.15", "1.6"}) {
      for (const char* boundary : {"periodic", "free_surface", "wall", "outflow"}) {
        const Keys keys{{"mesh.cells", cells}, {"material.cs", cs}, {"boundary.all", boundary}};
        SCOPED_TRACE(::testing::PrintToString(keys));
        for (const char* degree : {"0", "1", "2", "3", "4"})
          EXPECT_LT(growth(keys + Keys{{"scheme.degree", degree}, {"time.cfl", "0.99"}}), 2)
              << degree;
        if (boundary == std::string("periodic")) {
          EXPECT_GT(growth(keys + Keys{{"time.cfl", "1.4"}}), 100);
        }
      }
    }
  }
}

TEST(Elastic, TracesWithoutStatesGiveTheSameSolution) {
  const Keys keys{{"mesh.cells", "5 4"},
                  {"scheme.degree", "2"},
                  {"time.steps", "12"},
                  {"refine.levels", "1"},
                  {"refine.region", "x < 0.3 && y > 0.7"},
                  {"material.cp", "x < 0.5 ? 2 + y : 3"},
                  {"initial.velocity_x", "sin(3 * x + y)"},
                  {"boundary.all", "outflow"},
                  {"boundary.y_upper", "x < 0.45 ? free_surface : outflow"},
                  {"boundary.x_lower", "inflow"},
                  {"boundary.y_lower", "wall"}};
  const auto flux_only = RecordedRun(solid, keys).nodes();
  const auto full =
      RecordedRun(solid, keys + Keys{{"scheme.limiter", "on"}, {"limiter.absolute", "1e9"}})
          .nodes();
  ASSERT_EQ(flux_only.size(), full.size());
  for (int i = 0; i < count(flux_only); ++i) {
    for (int v = 0; v < 5; ++v)
      ASSERT_NEAR(flux_only[i].primitive[v], full[i].primitive[v], 1e-13) << i;
  }
}

TEST(LongElastic, EnergyDoesNotGrowInAClosedBoxOfRoughMaterial) {
  for (const char* degree : {"1", "3", "5"}) {
    const auto energy_after = [&](const char* steps) {
      const RecordedRun run(solid,
                            {{"mesh.cells", "5 5"},
                             {"scheme.degree", degree},
                             {"boundary.all", "wall"},
                             {"boundary.y_upper", "free_surface"},
                             {"material.density", "x + y < 0.9 ? 1 : 5"},
                             {"material.cs", "y > 0.8 ? 0 : 1 + 0.3 * sin(9 * x)"},
                             {"refine.levels", "1"},
                             {"refine.region", "x < 0.4 && y < 0.4"},
                             {"initial.velocity_x", "exp(-30 * ((x - 0.5)^2 + (y - 0.5)^2))"},
                             {"time.steps", steps}});
      double energy = 0;
      for (const auto& node : run.nodes()) {
        for (int v = 0; v < 5; ++v)
          energy += node.volume * node.conserved[v] * node.primitive[v] / 2;
      }
      return energy;
    };
    const std::array energy{energy_after("0"), energy_after("1000"), energy_after("10000")};
    EXPECT_LT(energy[1], energy[0]) << degree;
    EXPECT_LT(energy[2], energy[1]) << degree;
    EXPECT_GT(energy[1], 0.05 * energy[0]) << degree;
  }
}

}  // namespace
}  // namespace tacet::testing
