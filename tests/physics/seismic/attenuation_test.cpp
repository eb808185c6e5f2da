#include <fmt/format.h>
#include <gmock/gmock.h>

#include <complex>
#include <numbers>

#include "physics/seismic/constant_q.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::HasSubstr;

/// A plane pulse passes two receivers, 1200 m apart.
const std::string lossy_rock = R"(
  [equation]
  name = elastic
  [mesh]
  cells = 40 1
  lower = -1000 0
  upper = 3000 1000
  [boundary]
  all = periodic
  x_lower = absorbing
  x_upper = absorbing
  [absorbing]
  width = 400
  [material]
  density = 2500
  cp = 4000
  cs = 2000
  qp = 50
  qs = 20
  [attenuation]
  frequency = 5
  band = 1 10
  [initial]
  velocity_x = exp(-(x / 120)^2)
  velocity_y = exp(-(x / 120)^2)
  [receivers]
  near = 750 500
  far = 1950 500
  [scheme]
  degree = 3
  [time]
  end = 3
  [output]
  sample_interval = 0.004)";

std::complex<double> spectrum_of(Columns& rows, const std::string& name, double frequency) {
  std::complex<double> sum = 0;
  for (int i = 0; i < count(rows["time"]); ++i)
    sum += rows[name][i] * std::polar(1.0, -2 * std::numbers::pi * frequency * rows["time"][i]);
  return sum;
}

/// Kjartansson's law: the speed grows as f^g, and the amplitude falls by tan(pi g / 2) per radian.
void expect_constant_q(const RecordedRun& run, const std::string& name, double speed, double q) {
  Columns near = run.csv("receivers/near.csv");
  Columns far = run.csv("receivers/far.csv");
  const double g = std::atan(1 / q) / std::numbers::pi;
  for (const double frequency : {1.0, 2.0, 3.5, 5.0, 10.0}) {
    const double phase = 2 * std::numbers::pi * frequency * 1200 / speed / pow(frequency / 5, g);
    const std::complex passed = spectrum_of(far, name, frequency) /
                                spectrum_of(near, name, frequency) * std::polar(1.0, phase);
    EXPECT_NEAR(-std::log(std::abs(passed)) / phase / std::tan(std::numbers::pi * g / 2), 1, 0.05)
        << name << " at " << frequency;
    // A tenth of the change of speed over the band, and far less where the speed is given.
    EXPECT_NEAR(std::arg(passed) / phase, 0, (frequency == 5 ? 0.002 : 0.1) * g * std::log(10))
        << name << " at " << frequency;
  }
}

TEST(LongAttenuation, APlaneWaveDecaysAndDispersesAsUnderAConstantQ) {
  const RecordedRun run(lossy_rock, {{"mesh.cells", "80 1"}});
  expect_constant_q(run, "velocity_x", 4000, 50);
  expect_constant_q(run, "velocity_y", 2000, 20);
}

TEST(LongAttenuation, SoDoesOneIn3DAndOneInAFluid) {
  const RecordedRun solid(lossy_rock, {{"mesh.cells", "80 1 1"},
                                       {"mesh.lower", "-1000 0 0"},
                                       {"mesh.upper", "3000 1000 1000"},
                                       {"receivers.near", "750 500 500"},
                                       {"receivers.far", "1950 500 500"},
                                       {"initial.velocity_z", "exp(-(x / 120)^2)"},
                                       {"material.qp", "15"},
                                       {"material.qs", "30"}});
  expect_constant_q(solid, "velocity_x", 4000, 15);
  expect_constant_q(solid, "velocity_z", 2000, 30);
  expect_constant_q(RecordedRun(lossy_rock, {{"material.cs", "0"}, {"material.qs", "0"}}),
                    "velocity_x", 4000, 50);
}

/// In a thin periodic strip a source is a plane, and its wave is M' / (2 rho c^2) with a complex c.
TEST(Attenuation, ASourceHasTheMomentThatWasGiven) {
  Columns rows =
      RecordedRun(lossy_rock, {{"mesh.lower", "-1000 450"},
                               {"mesh.upper", "3000 550"},
                               {"material.qp", "15"},
                               {"material.qs", "10"},
                               {"initial.velocity_x", ""},
                               {"initial.velocity_y", ""},
                               {"source.plane.position", "250 500"},
                               {"source.plane.moment", "1e12 0 0"},
                               {"source.plane.time_function", "exp(-((t - 0.2) / 0.05)^2)"}})
          .csv("receivers/near.csv");
  for (const double time : rows["time"])
    rows["rate"].push_back(1e12 / 100 * std::exp(-std::pow((time - 0.2) / 0.05, 2)));
  const std::complex slowness = std::complex(1.0, -std::tan(std::atan(1 / 15.0) / 2)) / 4000.0;
  const std::complex expected =
      slowness * slowness / (2.0 * 2500) *
      std::exp(std::complex(0.0, -2 * std::numbers::pi * 5 * 500) * slowness);
  const std::complex found = spectrum_of(rows, "velocity_x", 5) / spectrum_of(rows, "rate", 5);
  EXPECT_LT(std::abs(found / expected - 1.0), 0.015) << found / expected;
}

TEST(Attenuation, QIsConstantOverAnyBand) {
  for (const double highest : {1.5, 10.0, 100.0, 1e3, 1e5}) {
    const std::optional<ConstantQ> model = ConstantQ::for_band(1, highest);
    ASSERT_TRUE(model) << highest;
    for (const double q : {3.0, 7.0, 40.0, 2000.0}) {
      const std::vector<double> weights = model->weights(1 / q);
      for (int i = 0; i <= 500; ++i) {
        const std::complex compliance = model->compliance(weights, std::pow(highest, i / 500.0));
        ASSERT_NEAR(-compliance.real() / compliance.imag() / q, 1, 0.05) << highest << ' ' << q;
      }
    }
  }
}

TEST(LongAttenuation, FastMechanismsShortenTheStepAndStayStable) {
  const RecordedRun run(lossy_rock, {{"attenuation.band", "1 1000"},
                                     {"material.qp", "8"},
                                     {"material.qs", "4"},
                                     {"mesh.cells", "10 1"},
                                     {"time.end", "0.5"}});
  for (const auto& node : run.nodes()) ASSERT_LT(std::abs(node.primitive[1]), 0.5);
}

TEST(Attenuation, WhatCannotHoldIsRefused) {
  for (const auto& [keys, cause] : std::vector<std::pair<Keys, const char*>>{
           {{{"attenuation.band", ""}}, "attenuation.band"},
           {{{"attenuation.frequency", ""}}, "attenuation.frequency"},
           {{{"material.qs", ""}}, "material.qs"},
           {{{"material.qp", ""}, {"material.qs", ""}}, "nothing attenuates"},
           {{{"attenuation.band", "10 1"}}, "the lower frequency first"},
           {{{"attenuation.band", "1 1e9"}}, "so wide a band"},
           {{{"material.qs", "x < 0 ? 20 : -1"}}, "Give 3 or more"},
           {{{"material.qp", "50 + t"}}, "cannot change in time"},
           {{{"scheme.limiter", "on"}}, "no limiter"},
           {{{"absorbing.width", "2000"}}, "leaves nothing of the box along x"}})
    EXPECT_THAT(refusal_of(lossy_rock, keys), HasSubstr(cause));
}

TEST(Attenuation, ABandThatShortensTheStepsIsWarnedOf) {
  const auto run = [](const char* band) {
    return solve(lossy_rock, {{"attenuation.band", band}, {"time.steps", "1"}});
  };
  const Summary usual = run("1 10");
  const Summary wide = run("1 1000");
  EXPECT_THAT(usual.warnings, Not(::testing::Contains(HasSubstr("attenuation.band"))));
  ASSERT_THAT(wide.warnings, ::testing::ElementsAre(HasSubstr("attenuation.band")));
  const std::string& text = wide.warnings[0];
  EXPECT_NEAR(std::stod(text.substr(text.rfind(' '))) * wide.time / usual.time, 1, 0.25);
}

/// In 2D, shear alone gives (cp / cs)^2 qs, which is 80 here.
TEST(Attenuation, AQThatCompressionWouldHaveToFeedIsLowered) {
  const auto run = [](const char* qp) {
    return solve(lossy_rock, {{"material.qp", qp}, {"time.steps", "20"}});
  };
  const Summary lowered = run("500");
  EXPECT_THAT(lowered.warnings, ::testing::ElementsAre(HasSubstr("a Q of 80")));
  const auto last_row = [](const char* qp) {
    return RecordedRun(lossy_rock, {{"material.qp", qp}, {"time.end", "0.2"}})
        .csv("receivers/near.csv")["velocity_x"]
        .back();
  };
  EXPECT_NEAR(last_row("500"), last_row("80"), 1e-12);
  EXPECT_THAT(run("80").warnings, ::testing::IsEmpty());
}

}  // namespace
}  // namespace tacet::testing
