// An engine decides when and where a kernel runs, and nothing else.
#include <gmock/gmock.h>

#include <set>

#include "comparison/compare.hpp"
#include "engines/engine.hpp"
#include "engines/round_robin.hpp"
#include "parallel/variables.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::HasSubstr;

/// Hanging faces, and a step size that overshoots whenever the fastest node speeds up.
const Keys with_reruns{
    {"mesh.cells", "6 5"}, {"scheme.degree", "2"}, {"time.steps", "25"}, {"time.safety", "1"}};

/// The limiter, mesh changes and reruns at once.
const Keys small_blast{{"mesh.cells", "7 7"},  {"refine.levels", "1"}, {"define.width", "0.15"},
                       {"scheme.degree", "2"}, {"refine.every", "2"},  {"time.steps", "30"},
                       {"time.safety", "1"},   {"time.local", "off"}};

Keys run_as(const std::string& engine, int workers, const char* cells_per_task) {
  return {{"run.engine", engine},
          {"run.workers", std::to_string(workers)},
          {"run.cells_per_task", cells_per_task}};
}

Keys dependencies_of_turn(int turn) {
  return {{"run.dependencies", turn % 2 == 0 ? "handles" : "explicit"}};
}

#ifdef TACET_SANITIZED
constexpr std::array task_sizes{"7"};  // each run takes seconds there
#else
constexpr std::array task_sizes{"1", "7", "auto", "1000"};
#endif

void expect_one_checksum(const std::string& source, const Keys& keys) {
  const Summary expected = solve(source, keys);
  int turn = 0;
  for (const EngineEntry& engine : all_engines()) {
    for (const char* size : task_sizes) {
      const int workers = 1 + turn++ % 3;
      const Summary summary =
          solve(source, keys + run_as(engine.name, workers, size) + dependencies_of_turn(turn));
      EXPECT_EQ(summary.checksum, expected.checksum)
          << engine.name << ", " << workers << " workers, " << size << " cells";
      EXPECT_EQ(summary.time, expected.time);
    }
  }
}

TEST(Engines, AllGiveTheSameBitsThroughReruns) {
  const Summary fused = solve("vortex-refined", with_reruns);
  ASSERT_GT(fused.reruns, 0);
  ASSERT_GT(fused.cells_per_level.at(1), 0);
  EXPECT_EQ(solve("vortex-refined", with_reruns + Keys{{"run.engine", "starpu"}}).reruns,
            fused.reruns);
  EXPECT_EQ(solve("vortex-refined", with_reruns + Keys{{"run.engine", "sweeps"}}).reruns, 0);
  expect_one_checksum("vortex-refined", with_reruns);
}

TEST(Engines, AllGiveTheSameBitsWithLimiterAndAdaptation) {
  const Summary fused = solve("sedov2d", small_blast);
  ASSERT_TRUE(fused.reruns > 0 && fused.mesh_changes > 0 && fused.troubled_cells_max > 0);
  expect_one_checksum("sedov2d", small_blast);
}

TEST(Engines, AllGiveTheSameBitsForFiniteVolumesAndSources) {
  expect_one_checksum("sedov2d", small_blast + Keys{{"scheme.method", "muscl-hancock"},
                                                    {"scheme.degree", "1"},
                                                    {"time.steps", "6"}});
  expect_one_checksum("layer",
                      {{"mesh.cells", "6 5"}, {"scheme.degree", "2"}, {"time.steps", "8"}});
}

/// The shock crosses faces between classes, as they are kept for long.
const Keys blast_in_classes = small_blast + Keys{{"time.local", "on"},
                                                 {"mesh.cells", "9 9"},
                                                 {"define.width", "0.1"},
                                                 {"refine.every", "8"},
                                                 {"time.steps", "10"}};

TEST(Engines, AllGiveTheSameBitsWithLocalSteps) {
  const Summary fused = solve("sedov2d", blast_in_classes);
  ASSERT_TRUE(fused.mesh_changes > 0 && fused.troubled_cells_max > 0 &&
              fused.cells_per_class.size() > 2);
  expect_one_checksum("sedov2d", blast_in_classes);
}

TEST(LongEngines, AllGiveTheSameBitsWithLocalStepsInEveryMethod) {
  expect_one_checksum("sedov2d", blast_in_classes + Keys{{"scheme.method", "muscl-hancock"}});
  expect_one_checksum("vortex-refined", with_reruns + Keys{{"time.local", "on"},
                                                           {"mesh.cells", "12 11"},
                                                           {"refine.region", "x + y < 2"}});
  expect_one_checksum("valley", {{"mesh.cells", "12 6"},
                                 {"scheme.degree", "2"},
                                 {"time.steps", "4"},
                                 {"source.quake.time_function", "1"},
                                 {"source.quake.position", "0 -700"}});
}

TEST(LongEngines, AllGiveTheSameBitsInAWindow) {
  const Keys window{{"time.window", "5"}};
  const Keys rarely_reviewed = small_blast + window + Keys{{"refine.every", "7"}};
  ASSERT_GT(solve("sedov2d", rarely_reviewed).steps_redone, 0);
  expect_one_checksum("sedov2d", rarely_reviewed);
  expect_one_checksum("sedov2d", blast_in_classes + window + Keys{{"refine.every", "24"}});
  expect_one_checksum("vortex-refined", with_reruns + window);
}

/// Each scheduler meets each case, and each number of workers. More seeds give all their pairs.
TEST(LongEngines, EverySchedulerGivesTheSameBits) {
  const int pairs = whole_variable("TACET_MORE_SEEDS", 1, 10'000).value_or(1) > 1 ? 3 : 1;
  int first = 0;
  for (const auto& [source, keys] : {std::pair{"vortex-refined", with_reruns},
                                     {"sedov2d", small_blast},
                                     {"sedov2d", blast_in_classes}}) {
    const std::uint64_t expected = solve(source, keys).checksum;
    int turn = first++;
    for (const Policy& policy : policies()) {
      const std::string& scheduler = policy.name;
      for (int pair = 0; pair < pairs; ++pair, ++turn) {
        const int workers = 1 + turn % 3;
        const Keys run =
            run_as(turn % 2 == 0 ? "starpu" : "starpu-fused", workers, turn % 5 == 0 ? "2" : "11");
        EXPECT_EQ(solve(source, keys + run + dependencies_of_turn(turn / 2) +
                                    Keys{{"run.scheduler", scheduler}})
                      .checksum,
                  expected)
            << scheduler << ", " << workers;
      }
    }
  }
}

TEST(Engines, EveryRuleGivesTheSameBitsInTheEnginesThatCanFollowIt) {
  for (const std::string rule : {"lagged", "strict", "fixed"}) {
    const Keys keys =
        with_reruns + Keys{{"time.rule", rule}, {"time.step", "0.004"}, {"output.every", "0.03"}};
    const std::uint64_t expected =
        solve("vortex-refined", keys + Keys{{"run.engine", "sweeps"}}).checksum;
    for (const EngineEntry& engine : all_engines()) {
      if (rule == "strict" && engine.must_guess) continue;
      EXPECT_EQ(solve("vortex-refined", keys + run_as(engine.name, 2, "9")).checksum, expected)
          << rule << engine.name;
    }
  }
}

TEST(Engines, FusedVisitsEachCellOnceAStepAndOnceForARerun) {
  for (const char* engine : {"fused", "starpu-fused"}) {
    const Summary summary = solve("vortex-refined", with_reruns + Keys{{"run.engine", engine}});
    EXPECT_EQ(summary.tasks.size(), 2U);
    EXPECT_EQ(summary.tasks.at("correctAndPredict").cells, summary.steps * summary.cells);
    EXPECT_EQ(summary.tasks.at("predictor").cells,
              (1 + summary.reruns) * summary.cells);  // 1 starts the run
    EXPECT_LT(summary.reruns, summary.steps);
  }
}

TEST(Engines, StarpuSubmitsThePapersFiveTasksForEachCell) {
  const Summary summary = solve("vortex-refined", with_reruns + run_as("starpu", 2, "1"));
  EXPECT_EQ(summary.tasks.size(), 5U);
  for (const char* name : {"solveRiemann", "integrateFace", "update"})
    EXPECT_EQ(summary.tasks.at(name).tasks, summary.steps * summary.cells);
  for (const char* name : {"predict", "extrapolate"})
    EXPECT_EQ(summary.tasks.at(name).tasks, (summary.steps + summary.reruns) * summary.cells);
}

TEST(Engines, StarpuPredictsTheNextStepBeforeThisOneHasEnded) {
  const Summary summary =
      solve("vortex", {{"run.engine", "starpu"}, {"run.trace", "on"}, {"time.steps", "2"}});
  int last_update = -1;
  int first_predict = 1 << 30;
  for (const TaskEvent& task : summary.trace->tasks) {
    if (task.step == 0 && task.name.data() == std::string("update"))
      last_update = std::max(last_update, task.round);
    if (task.step == 1 && task.name.data() == std::string("predict"))
      first_predict = std::min(first_predict, task.round);
  }
  EXPECT_EQ(first_predict, last_update);
}

/// Twelve clusters in a row, and a jump in one of them. The predictor of a linear PDE does the same
/// operations on any data.
const Keys moving_jump{{"mesh.cells", "36 3"},       {"refine.levels", "0"},
                       {"scheme.limiter", "on"},     {"exact.u", ""},
                       {"initial.u", "x < 0.3"},     {"boundary.all", "outflow"},
                       {"equation.velocity", "1 0"}, {"time.steps", "12"},
                       {"run.trace", "on"}};

TEST(Engines, ALimitedStepPredictsEachCellOnceAndWaitsOnce) {
  const auto operations = [](const std::string& engine, const char* cells_per_task) {
    const Summary summary = solve("advection", moving_jump + run_as(engine, 2, cells_per_task));
    EXPECT_GT(summary.troubled_cells_max, 0);
    double flops = 0;
    std::set<int> rounds;
    for (const TaskEvent& task : summary.trace->tasks) {
      flops += task.flops;
      rounds.insert(task.round);
    }
    EXPECT_EQ(count(rounds), engine == "shifted" ? 2 * 12 - 1 : 12) << engine;
    return flops;
  };
  for (const char* cells_per_task : {"9", "54"}) {
    const double expected = operations("sweeps", cells_per_task);
    for (const EngineEntry& engine : all_engines())
      EXPECT_NEAR(operations(engine.name, cells_per_task), expected, 1e-3) << engine.name;
  }
}

TEST(Engines, ALimitedClusterWaitsForItsNeighboursOnly) {
  for (const EngineEntry& engine : all_engines()) {
    const Trace trace = *solve("advection", moving_jump + run_as(engine.name, 2, "9")).trace;
    int between_clusters = 0;
    for (const auto [before, after, bytes] : trace.dependencies) {
      const int distance = std::abs(trace.tasks[before].cluster - trace.tasks[after].cluster);
      ASSERT_LE(distance, 1) << engine.name;
      between_clusters += distance;
    }
    EXPECT_GE(between_clusters, 12 * 2 * 2 * 11) << engine.name;  // hulls and verdicts, both ways
  }
}

TEST(Engines, AThreadKeepsItsClustersAndThenHelpsTheOthers) {
  RoundRobin turns(7, 3);
  std::vector<int> places;
  for (const int thread : {1, 1, 0, 1, 1, 1, 1}) places.push_back(turns.take(thread));
  EXPECT_THAT(places, ::testing::ElementsAre(1, 4, 0, 2, 5, 3, 6));
}

TEST(Engines, ARunThatBlowsUpStopsAtOnceWithTimePlaceAndAdvice) {
  for (const EngineEntry& engine : all_engines()) {
    const Keys keys{{"run.engine", engine.name},
                    {"scheme.limiter", "off"},
                    {"initial.pressure", "x < 0.5 ? 1000 : 0.01"}};
    const Summary summary = simulate(settings_of("sod", keys), {.writes_results = false});
    EXPECT_EQ(summary.ending, Ending::failed);
    EXPECT_LT(summary.steps, 10);
    EXPECT_THAT(summary.message, ::testing::AllOf(HasSubstr("at t = "), HasSubstr("near (0.5"),
                                                  HasSubstr("scheme.limiter = on")));
  }
}

TEST(Engines, AStepSizeThatCollapsesEndsTheRun) {
  const auto message = [](const char* pressure) {
    const Keys keys{{"mesh.cells", "3 3"},
                    {"boundary.all", "exact"},
                    {"scheme.limiter", "on"},
                    {"exact.pressure", pressure}};
    return simulate(settings_of("wave2d", keys), {.writes_results = false}).message;
  };
  EXPECT_THAT(message("t < 0.05 ? 1 : 1e30"), HasSubstr("collapsed"));
  EXPECT_THAT(message("1e30"), HasSubstr("time.end = 0.1 is too far"));
}

TEST(Compare, DifferentChecksumsAreFoundOnlyWhereTheyMustAgree) {
  const auto same_bits = [](const char* varied, std::uint64_t in_heat, std::uint64_t across_heats) {
    Comparison comparison{"case",
                          {},
                          {varied},
                          {{{"1"}, std::vector<Contender>(2)}, {{"2"}, std::vector<Contender>(1)}}};
    comparison.heats[0].contenders[1].summary.checksum = in_heat;
    comparison.heats[1].contenders[0].summary.checksum = across_heats;
    compare_checksums(comparison);
    return comparison.same_bits();
  };
  EXPECT_TRUE(same_bits("scheme.degree", 0, 5));
  EXPECT_FALSE(same_bits("scheme.degree", 5, 0));
  EXPECT_FALSE(same_bits("run.workers", 0, 5));
}

}  // namespace
}  // namespace tacet::testing
