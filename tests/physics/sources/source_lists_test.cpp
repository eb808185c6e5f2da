// Sources from files, and faults by their angles.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>
#include <random>

#include "physics/sources/term.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

/// Aki and Richards give these for x north, y east and z down.
TEST(Faults, TheMomentTensorIsThatOfTheTextbook) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 200; ++trial) {
    const auto degrees = [&](int most) { return static_cast<double>(random() % (most + 1)); };
    const std::array angles{degrees(360), degrees(90), degrees(360) - 180};
    const double f = angles[0] * std::numbers::pi / 180;
    const double d = angles[1] * std::numbers::pi / 180;
    const double l = angles[2] * std::numbers::pi / 180;
    const double nn = -sin(d) * cos(l) * sin(2 * f) - sin(2 * d) * sin(l) * sin(f) * sin(f);
    const double ne = sin(d) * cos(l) * cos(2 * f) + sin(2 * d) * sin(l) * sin(2 * f) / 2;
    const double nd = -cos(d) * cos(l) * cos(f) - cos(2 * d) * sin(l) * sin(f);
    const double ed = -cos(d) * cos(l) * sin(f) + cos(2 * d) * sin(l) * cos(f);
    const double dd = sin(2 * d) * sin(l);
    EXPECT_THAT(double_couple(angles[0], angles[1], angles[2]),
                ::testing::Pointwise(::testing::DoubleNear(1e-14),
                                     std::array{-nn - dd, nn, dd, ne, -ed, -nd}));
  }
}

const std::string ruptured = R"(
  [equation]
  name = elastic
  [mesh]
  cells = 16 12
  lower = -4000 -6000
  upper = 4000 0
  [boundary]
  all = outflow
  y_upper = free_surface
  [material]
  density = y > -1000 ? 2000 : 2700
  cp = y > -1000 ? 3500 : 6000
  cs = y > -1000 ? 2000 : 3400
  [define]
  pulse = exp(-((t - 1) / 0.25)^2)
  [receivers]
  r = 3000 0
  [time]
  end = 3.5
  max_step = 0.005)";

class SourceFile : public ::testing::Test {
 protected:
  [[nodiscard]] Keys keys_for(const std::string& table) const {
    write_text(folder_.path() / "fault.csv", table);
    return {{"source.fault.file", (folder_.path() / "fault.csv").string()},
            {"source.fault.time_function", "pulse"}};
  }

  /// Of a file's seismogram from that of the same sources one by one, over its peak.
  [[nodiscard]] double misfit_of(int sources, const Keys& keys) const {
    std::string table = "x,y,delay,moment_xy,force_x\n";
    Keys apart;
    for (int i = 0; i < sources; ++i) {
      const double along = (i + 0.5) / sources;
      const double x = -2000 + 1500 * along;
      const double y = -3500 + 3400 * along;
      table += fmt::format("{},{},{},{},1e9\n", x, y, 1.2 * along, 1e12 * (1 + i % 3));
      const std::string name = fmt::format("source.s{}.", i);
      apart[name + "position"] = fmt::format("{} {}", x, y);
      apart[name + "moment"] = fmt::format("0 0 {}", 1e12 * (1 + i % 3));
      apart[name + "force"] = "1e9 0";
      apart[name + "time_function"] = fmt::format("exp(-((t - 1 - {}) / 0.25)^2)", 1.2 * along);
    }
    const auto seismogram = [&](const Keys& more) {
      return RecordedRun(ruptured, keys + more + Keys{{"output.sample_interval", "0.02"}})
          .csv("receivers/r.csv")["velocity_x"];
    };
    const std::vector<double> expected = seismogram(apart);
    const std::vector<double> found = seismogram(keys_for(table));
    double peak = 0;
    double misfit = 0;
    for (int i = 0; i < count(expected); ++i) {
      peak = std::max(peak, std::abs(expected[i]));
      misfit = std::max(misfit, std::abs(found[i] - expected[i]));
    }
    return misfit / peak;
  }

 private:
  ScratchFolder folder_;
};
using LongSourceFile = SourceFile;

TEST_F(SourceFile, AShortOneIsItsSources) { EXPECT_LT(misfit_of(3, {}), 1e-6); }

TEST_F(LongSourceFile, ALongOneIsMergedAndGivesTheSameWaves) {
  EXPECT_LT(misfit_of(60, {}), 1e-3);
  EXPECT_LT(misfit_of(60, {{"refine.levels", "1"},
                           {"refine.region", "y > -1000"},
                           {"time.local", "on"},
                           {"material.qp", "40"},
                           {"material.qs", "20"},
                           {"attenuation.frequency", "1"},
                           {"attenuation.band", "0.2 2"}}),
            1e-3);
}

TEST_F(SourceFile, RowsThatComeTooLateCostNoStepsAndNoWarning) {
  const auto run = [&](int late_rows) {
    std::string table = "x,y,delay,moment_xy\n-2000,-3000,0,1e12\n";
    for (int i = 0; i < late_rows; ++i) table += "-2000,-3000,30,1e12\n";
    return solve(ruptured, keys_for(table) + Keys{{"define.pulse", "exp(-((t - 0.01) / 0.002)^2)"},
                                                  {"time.max_step", ""},
                                                  {"time.end", "1"}});
  };
  const Summary alone = run(0);
  for (const int late_rows : {1, 20}) {
    const Summary summary = run(late_rows);
    EXPECT_THAT(summary.warnings, ::testing::IsEmpty());
    EXPECT_LT(summary.steps, 1.5 * alone.steps);
  }
}

TEST_F(SourceFile, IsRefusedWithTheCauseAndTheLine) {
  for (const auto& [table, line, cause] : std::vector<std::array<const char*, 3>>{
           {"x,y,force_x\n0,-1,1\n0,5,1\n", "3", "outside"},
           {"x,y,force_x,delay\n0,-1,1,-2\n", "2", "a delay of 0 or more"},
           {"x,y,force_x\n0,-1,nan\n", "2", "nan"},
           {"x,y,force_x,dealy\n0,-1,1,2\n", "fault.csv", "'delay'"},
           {"x,force_x\n0,1\n", "fault.csv", "no column y"},
           {"x,y\n0,-1\n", "source.fault.file", "no strength"},
           {"x,y,strike,dip,rake,moment\n0,-1,0,90,0,1\n", "source.fault.file", "three dim"}})
    EXPECT_THAT(refusal_of(ruptured, keys_for(table)), AllOf(HasSubstr(line), HasSubstr(cause)));
}

}  // namespace
}  // namespace tacet::testing
