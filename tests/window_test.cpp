// Several steps between two reductions.
#include <gmock/gmock.h>

#include <set>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

Keys in_windows(int steps) { return {{"time.window", std::to_string(steps)}}; }

int waits_of(const std::string& source, const Keys& keys) {
  const Summary summary = solve(source, keys + Keys{{"run.trace", "on"}});
  std::set<int> waits;
  for (const TaskEvent& task : summary.trace->tasks) waits.insert(task.round);
  return count(waits);
}

const Keys small_layer{{"mesh.cells", "6 5"}, {"scheme.degree", "2"}, {"time.steps", "20"}};

/// Its waves speed up by half within the first steps.
const Keys tube{
    {"mesh.cells", "20 1"}, {"scheme.degree", "2"}, {"time.end", "0.05"}, {"output.every", "off"}};

TEST(Window, AConstantStepNeedsNoneAndKeepsEveryBitAndRow) {
  const Keys in_classes{{"mesh.cells", "12 6"},
                        {"scheme.degree", "2"},
                        {"time.steps", "9"},
                        {"source.quake.time_function", "1"},
                        {"source.quake.position", "0 -700"},
                        {"receivers.rock", "100 -600"}};
  const Keys fixed{{"mesh.cells", "4 4"},
                   {"time.rule", "fixed"},
                   {"time.step", "0.004"},
                   {"time.steps", "20"},
                   {"receivers.rock", "1 1"}};
  for (const auto& [source, keys] : {std::pair{"valley", in_classes}, {"vortex", fixed}}) {
    const Keys quiet = keys + Keys{{"output.every", "off"}};
    const RecordedRun usual(source, quiet);
    const RecordedRun single(source, quiet + in_windows(1));
    EXPECT_EQ(usual.summary().checksum, single.summary().checksum) << source;
    for (const char* file : {"integrals.csv", "receivers/rock.csv"})
      EXPECT_EQ(usual.csv(file), single.csv(file)) << source << ' ' << file;
  }
  EXPECT_EQ(waits_of("layer", small_layer), 2);
  EXPECT_EQ(waits_of("layer", small_layer + in_windows(1)), 20);
}

TEST(Window, EachEngineWaitsOnceForIt) {
  for (const char* engine : {"starpu", "starpu-fused", "sweeps", "fused"}) {
    const Keys keys{{"mesh.cells", "4 4"}, {"time.steps", "12"}, {"run.engine", engine}};
    EXPECT_EQ(waits_of("wave2d", keys + in_windows(4)), 3) << engine;
    EXPECT_EQ(waits_of("wave2d", keys), 12) << engine;
  }
}

/// A receiver in each volume shows the speeds of its waves.
TEST(Window, NoStepIsLongerThanItsOwnStartAdmits) {
  const Keys keys{{"scheme.method", "godunov"},
                  {"scheme.degree", "0"},
                  {"mesh.cells", "40 1"},
                  {"time.end", "0.05"},
                  {"output.every", "off"}};
  Keys probed = keys + in_windows(16);
  for (int cell = 0; cell < 40; ++cell)
    probed["receivers.r" + std::to_string(cell)] = fmt::format("{} 0", (cell + 0.5) / 40);
  const RecordedRun run("sod", probed);
  ASSERT_GT(run.summary().steps_redone, 0);
  const Domain domain = settings_of("sod", keys).problem.domain;
  const std::vector<double> sizes = run.csv("integrals.csv")["step_size"];
  std::vector<double> rates(sizes.size());
  for (int cell = 0; cell < 40; ++cell) {
    Columns w = run.csv(fmt::format("receivers/r{}.csv", cell));
    for (int row = 0; row < count(rates); ++row) {
      const double sound = std::sqrt(1.4 * w["pressure"][row] / w["density"][row]);
      rates[row] = std::max(rates[row], 40 * (std::abs(w["velocity_x"][row]) + sound) +
                                            sound / (domain.upper[1] - domain.lower[1]));
    }
  }
  double highest = 0;
  for (int step = 1; step < count(sizes); ++step)
    highest = std::max(highest, sizes[step] * rates[step - 1]);
  EXPECT_THAT(highest, ::testing::AllOf(::testing::Le(0.9 * (1 + 1e-6)), ::testing::Gt(0.88)));
}

TEST(Window, OneThatIsRedoneLeavesTheSameBitsWhereverTheRunPauses) {
  const Keys keys = tube + in_windows(8) + Keys{{"receivers.r", "0.52 0"}};
  const RecordedRun whole("sod", keys);
  ASSERT_GT(whole.summary().steps_redone, 0);
  for (const char* every : {"1", "3"}) {
    const RecordedRun paused("sod", keys + Keys{{"checkpoint.every", every}});
    EXPECT_EQ(paused.summary().checksum, whole.summary().checksum) << every;
    for (const char* file : {"integrals.csv", "receivers/r.csv"})
      EXPECT_EQ(paused.csv(file), whole.csv(file)) << every << ' ' << file;
  }
}

TEST(LongWindow, KeepsTheErrorAndTheTotalsAndCostsFewSteps) {
  const Keys keys{{"mesh.cells", "8 8"}, {"time.end", "1"}};
  const Summary single = solve("vortex", keys);
  const Summary windowed = solve("vortex", keys + in_windows(16));
  EXPECT_NE(windowed.checksum, single.checksum);
  EXPECT_NEAR(windowed.errors[0].l2 / single.errors[0].l2, 1, 0.02);
  EXPECT_LT(drift_of(windowed), 1e-13);
  EXPECT_LT(windowed.steps, 1.05 * single.steps);
  EXPECT_LT(solve("sod", in_windows(16)).steps, 1.05 * solve("sod").steps);
}

TEST(Window, ANanIsReportedAtItsOwnStep) {
  const Keys keys{{"scheme.limiter", "off"},
                  {"time.rule", "fixed"},
                  {"time.step", "2e-4"},
                  {"initial.pressure", "x < 0.5 ? 30 : 0.01"}};
  const auto failure = [&](const Keys& more) {
    const Summary summary = simulate(settings_of("sod", keys + more), {.writes_results = false});
    EXPECT_EQ(summary.ending, Ending::failed);
    return summary.message;
  };
  EXPECT_EQ(failure(in_windows(64)), failure(in_windows(1)));
}

TEST(Window, BadValuesAreRefusedWithTheRemedy) {
  using ::testing::HasSubstr;
  EXPECT_THAT(refusal_of("sod", in_windows(0)), HasSubstr("from 1 to 1024"));
  EXPECT_THAT(refusal_of("sod", {{"disturb.latency", "250"}}), HasSubstr("250e-6"));
  EXPECT_THAT(refusal_of("sod", {{"disturb.stall", "25 0.001"}}), HasSubstr("0.25 0.001"));
  EXPECT_THAT(refusal_of("sod", {{"disturb.stall", "0.25"}}), HasSubstr("Give 2"));
  EXPECT_THAT(refusal_of("sod", {{"run.dependencies", "counters"}}), HasSubstr("explicit"));
}

}  // namespace
}  // namespace tacet::testing
