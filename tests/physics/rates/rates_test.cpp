#include <gmock/gmock.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::HasSubstr;

/// Each variable is a function of one phase, and the rates are what the equations then lack.
const std::string manufactured = R"(
[equation]
name = euler
tracers = dye
[boundary]
all = periodic
[define]
phase = 2 * pi * (x + y - t)
wave = 2 + 0.2 * sin(phase)
slope = 0.4 * pi * cos(phase)
[exact]
density = wave
velocity_x = 1
velocity_y = 1
pressure = wave^2
dye = 1 / wave
[rates]
density = slope + 3 * (wave - density)
momentum_x = slope * (1 + 2 * density)
momentum_y = slope * (1 + 2 * sqrt(pressure))
energy = slope * (1 + 9 * wave) + wave^2 - pressure
dye = 1 - density * dye
[time]
end = 0.05
)";

TEST(Rates, AManufacturedSolutionConvergesAtFullOrder) {
  const auto order = [](const Keys& keys, const char* coarse, const char* fine) {
    const auto error = [&](const char* cells) {
      return solve(manufactured, keys + Keys{{"mesh.cells", cells}}).errors;
    };
    const std::array errors{error(coarse), error(fine)};
    return std::min(std::log2(errors[0][3].l1 / errors[1][3].l1),
                    std::log2(errors[0][4].l1 / errors[1][4].l1));
  };
  for (const int degree : {1, 2, 3})
    EXPECT_GT(
        order({{"scheme.degree", std::to_string(degree)}, {"scheme.flux", "hllc"}}, "6 6", "12 12"),
        degree + 0.6)
        << degree;
  EXPECT_GT(order({{"scheme.method", "muscl-hancock"}}, "4 4", "8 8"), 1.7);
}

TEST(LongRates, AManufacturedSolutionConvergesAtHighDegrees) {
  for (const int degree : {4, 5}) {
    const auto error = [&](const char* cells) {
      return solve(manufactured, {{"scheme.degree", std::to_string(degree)},
                                  {"mesh.cells", cells},
                                  {"time.end", "0.2"}})
          .errors[3]
          .l1;
    };
    EXPECT_GT(std::log2(error("5 5") / error("10 10")), degree + 0.6) << degree;
  }
}

const std::string still =
    "[equation]\nname = euler\ngamma = 2\n[mesh]\ncells = 2\n[boundary]\nall = "
    "periodic\n[initial]\ndensity = 2\npressure = 1\n[time]\nend = 0.5\n";

TEST(Rates, CoolingFollowsItsExactCurveHoweverStiff) {
  const std::int64_t plain_steps = solve(still).steps;
  for (const char* method : all_methods) {
    for (const double strength : {0.5, 50.0, 1e9}) {
      for (const auto& [rate, exact] :
           Keys{{"-k * pressure^2", "1 / (1 + k * t)"},
                {"-k * pressure^1.3 * 2 * t", "(1 + 0.3 * k * t^2)^(-1 / 0.3)"},
                {"k * (0.01 - pressure)", "0.01 + 0.99 * exp(-k * t)"}}) {
        if (strength > 1e3 && rate.find('t') != std::string::npos) continue;
        const Keys keys{{"scheme.method", method},
                        {"define.k", std::to_string(strength)},
                        {"rates.energy", rate},
                        {"exact.pressure", exact}};
        const Summary run = solve(still, keys);
        const double pressure = run.final_totals[2];
        EXPECT_LT(run.errors[0].linf / pressure, method == all_methods[0] ? 1e-4 : 0.02)
            << method << ' ' << rate << ' ' << strength;
        EXPECT_NEAR(run.figures.at(0).value, pressure - 1, 1e-14);
        if (method == all_methods[0] && rate.find('t') == std::string::npos) {
          EXPECT_LE(run.steps, plain_steps);
        }
      }
    }
  }
}

TEST(Rates, CoolingStaysPositiveAndStopsAtAFloor) {
  for (const char* rate : {"-100", "-100 * sqrt(pressure)"}) {
    const double energy =
        solve(still, {{"rates.energy", rate}, {"time.max_step", "0.05"}}).final_totals[2];
    EXPECT_GT(energy, 0);
    EXPECT_LT(energy, 1e-6);
  }
  EXPECT_NEAR(solve(still, {{"rates.energy", "pressure > 0.1 ? -1e3 : 0"}}).final_totals[2], 0.1,
              1e-4);
  EXPECT_NEAR(solve(still, {{"rates.energy", "pressure > 0.1 ? -1e3 : 1e3"}}).final_totals[2], 0.1,
              1e-4);
}

TEST(Rates, TakeATableAndSayWhereItEnds) {
  const ScratchFolder folder;
  write_text(folder.path() / "loss.csv", "0.1,0.1\n0.5,0.5\n1,1\n");
  const Keys keys{{"data.loss", (folder.path() / "loss.csv").string()},
                  {"rates.energy", "-loss(pressure)"}};
  EXPECT_NEAR(solve(still, keys).final_totals[2], std::exp(-0.5), 1e-7);
  EXPECT_THAT(
      [&] {
        solve(still, keys + Keys{{"time.end", "3"}});
      },
      ::testing::ThrowsMessage<Error>(HasSubstr("runs from 0.1 to 1")));
}

TEST(Rates, ForcesBoundTheStep) {
  const Keys turning{{"mesh.cells", "1 1"},
                     {"initial.velocity_x", "1"},
                     {"rates.momentum_x", "200 * momentum_y"},
                     {"rates.momentum_y", "-200 * momentum_x"},
                     {"rates.energy", "0"},
                     {"exact.velocity_x", "cos(200 * t)"}};
  EXPECT_LT(solve(still, turning).errors[0].linf, 1e-3);
  const Keys falling{{"initial.pressure", "1e-3"},
                     {"rates.momentum_x", "density"},
                     {"rates.energy", "momentum_x"},
                     {"time.steps", "1"},
                     {"time.end", "100"}};
  EXPECT_NEAR(solve(still, falling).time,
              solve(still, falling + Keys{{"rates.momentum_x", ""},
                                          {"rates.energy", ""},
                                          {"equation.gravity", "1"}})
                  .time,
              1e-12);
}

TEST(Rates, NoStepPassesOverABurst) {
  const Keys burst{{"initial.pressure", "1e-6"},
                   {"rates.energy", "exp(-((t - 0.3) / 0.002)^2) / (0.002 * sqrt(pi))"}};
  EXPECT_NEAR(solve(still, burst).final_totals[2], 1, 1e-3);
}

TEST(Rates, StiffReactionsKeepTheirSumAndLeaveTheirRange) {
  const Keys keys{
      {"equation.tracers", "fuel ash"}, {"initial.fuel", "1"},
      {"initial.velocity_x", "1"},      {"define.burnt", "1e5 * density * (3 * fuel - ash)"},
      {"rates.fuel", "-burnt"},         {"rates.ash", "burnt"},
      {"rates.energy", "2 * burnt"}};
  EXPECT_THAT(solve(still, keys).final_totals,
              ::testing::Pointwise(::testing::DoubleNear(1e-7), {2.0, 2.0, 5.0, 0.5, 1.5}));
}

TEST(Rates, TheTotalsAddUpInEveryEngine) {
  const Keys keys{
      {"mesh.cells", "12"},
      {"refine.levels", "1"},
      {"time.end", "0.03"},
      {"boundary.x_upper", "wall"},
      {"initial.velocity_x", "-10 * sin(pi * x)"},
      {"equation.tracers", "dye"},
      {"rates.dye", "x"},
      {"define.cold", "1"},
      {"rates.energy", "-600 * cold * density^2 * (temperature - 0.6) / sqrt(temperature)"}};
  const Summary first = solve("cooling-shock", keys);
  EXPECT_GT(first.troubled_cells_max, 0);
  EXPECT_LT(first.figures.at(0).value, -0.1);
  for (const char* engine : {"starpu", "starpu-fused", "sweeps", "shifted"}) {
    const Summary run =
        solve("cooling-shock", keys + Keys{{"run.engine", engine}, {"run.cells_per_task", "3"}});
    EXPECT_EQ(run.checksum, first.checksum) << engine;
    EXPECT_NEAR(run.final_totals[2] - run.initial_totals[2], run.figures.at(0).value, 1e-12);
    EXPECT_NEAR(run.final_totals[3], 0.5 * 0.03, 1e-12);
  }
}

TEST(Rates, RefuseWhatTheyCannotDo) {
  EXPECT_THAT(refusal_of(still, {{"rates.pressure", "1"}}), HasSubstr("rates.energy"));
  EXPECT_THAT(refusal_of("advection", {{"rates.u", "1"}}), HasSubstr("needs a gas"));
  EXPECT_THAT(refusal_of(still, {{"rates.energy", "1"}, {"scheme.predictor", "picard"}}),
              HasSubstr("ladder"));
  EXPECT_THAT(
      [] {
        solve(still, {{"rates.energy", "ln(x - 0.5)"}});
      },
      ::testing::ThrowsMessage<Error>(HasSubstr("rates.energy: the formula gives")));
  EXPECT_THAT(solve(still, {{"rates.momentum_x", "0.1"}}).warnings,
              ::testing::Contains(HasSubstr("work")));
}

}  // namespace
}  // namespace tacet::testing
