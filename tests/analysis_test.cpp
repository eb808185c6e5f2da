// Made-up traces, whose figures can be worked out by hand.
#include "io/trace/analysis.hpp"

#include <gmock/gmock.h>

#include <random>

#include "io/report/comparison.hpp"
#include "io/trace/replay.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

TEST(Analysis, TheCriticalPathFollowsDependenciesAndRoundsAndWaitingHasItsCause) {
  Trace trace;
  trace.workers = 2;
  trace.tasks = {{.worker = 0, .cluster = 0, .awaited = true, .start = 0, .end = 1},
                 {.worker = 1, .cluster = 1, .start = 0, .end = 3},
                 {.worker = 0, .cluster = 0, .awaited = true, .start = 2, .end = 4},
                 {.worker = 1, .cluster = 0, .round = 1, .submitted = 7, .start = 7, .end = 10}};
  trace.dependencies = {{0, 2}};
  trace.spans = {{Span::submission, 0, 0},
                 {Span::awaiting, 0, 4},
                 {Span::review, 4, 6},
                 {Span::submission, 7, 7},
                 {Span::draining, 7, 10}};
  const GraphAnalysis analysis = *analyse(trace);
  EXPECT_EQ(analysis.work, 9);
  EXPECT_EQ(analysis.critical_path, 6);
  EXPECT_EQ(analysis.worker_changes, 0.5);
  EXPECT_THAT(analysis.shares.by_use,
              ::testing::Pointwise(::testing::DoubleEq(),
                                   std::vector{0.45, 0.0, 0.05, 0.2, 0.0, 0.0, 0.2, 0.0, 0.1}));
  EXPECT_DOUBLE_EQ(analysis.shares.with_task_ready, 0.05);
}

/// Four clusters in a row, as one worker runs them: a task of 1 s each, which reads what its
/// neighbours wrote in the step before. A step also has 2 s of serial work, and a collective.
Trace row_of_four(int steps, double submitting) {
  Trace trace;
  double time = 0;
  const auto add_span = [&](Span::Kind kind, double seconds) {
    trace.spans.push_back({kind, time, time + seconds});
    time += seconds;
  };
  for (int step = 0; step < steps; ++step) {
    trace.steps.push_back({step, time});
    time += 2;
    for (int c = 0; c < 4; ++c) {
      const double start = time + 4 * submitting + c;
      trace.tasks.push_back({.cluster = c,
                             .round = step,
                             .awaited = true,
                             .submitted = time,
                             .submitting = submitting,
                             .start = start,
                             .end = start + 1});
      for (int other = std::max(0, c - 1); step > 0 && other <= std::min(3, c + 1); ++other)
        trace.dependencies.push_back({4 * step - 4 + other, 4 * step + c, other == c ? 0 : 1000});
    }
    if (submitting > 0) add_span(Span::submission, 4 * submitting);
    add_span(submitting > 0 ? Span::awaiting : Span::sweeps, 4);
    add_span(Span::collective, 0);
  }
  return trace;
}

TEST(Replay, SerialPartsBarriersAndSubmissionLimitTheWorkers) {
  const Trace traversal = row_of_four(3, 0);
  EXPECT_EQ(replay(traversal, {}), 3 * 6);
  EXPECT_EQ(replay(traversal, {.workers = 2}), 3 * 4);
  EXPECT_EQ(replay(traversal, {.workers = 3}), 3 * 4);
  EXPECT_EQ(replay(traversal, {.workers = 64}), 3 * 3);
  const Trace graph = row_of_four(3, 0.5);
  EXPECT_EQ(replay(graph, {}), 3 * 8);
  EXPECT_EQ(replay(graph, {.workers = 64}), 3 * 3.5);
}

TEST(Replay, RanksPayForCollectivesAndForMessagesThatNothingHides) {
  const Trace trace = row_of_four(2, 0);
  const auto on_two = [&](double latency, double bandwidth) {
    return replay(trace, {.ranks = 2, .latency = latency, .bandwidth = bandwidth});
  };
  EXPECT_EQ(on_two(0, 1e30), 2 * 3);
  EXPECT_EQ(on_two(0.25, 1e30), 2 * 3.25);
  // The outer cluster goes first, so its message has the inner task and the serial second to hide.
  EXPECT_EQ(on_two(0, 500), 2 * 3);
  EXPECT_EQ(on_two(0, 200), 2 * 3 + 3);
}

TEST(Replay, EveryRecordedRunPlaysToItsEndWithinTheBoundsOfItsWork) {
  std::mt19937 draw(3);
  for (const char* engine : {"starpu", "starpu-fused", "sweeps", "shifted", "fused"}) {
    const Summary summary = solve("sedov2d", {{"mesh.cells", "7 7"},
                                              {"refine.levels", "1"},
                                              {"define.width", "0.1"},
                                              {"scheme.degree", "2"},
                                              {"time.steps", "6"},
                                              {"trace.steps", "1 4"},
                                              {"run.engine", engine},
                                              {"run.workers", "2"},
                                              {"run.cells_per_task", "8"},
                                              {"run.trace", "on"}});
    for (int trial = 0; trial < 8; ++trial) {
      const Machine machine{static_cast<int>(1 + draw() % 20), static_cast<int>(1 + draw() % 5)};
      EXPECT_GE(replay(*summary.trace, machine) * machine.ranks * machine.workers,
                summary.analysis->work)
          << engine;
    }
    EXPECT_GE(replay(*summary.trace, {.workers = 1000}), summary.analysis->critical_path);
    for (const auto& [workers, speedup] : summary.analysis->speedups)
      EXPECT_LE(speedup, summary.analysis->work / summary.analysis->critical_path) << engine;
  }
}

TEST(Compare, TheExplanationNamesTheLargestDifference) {
  const auto contender = [](const char* name, double seconds, WorkerTime shares, int tasks) {
    Contender made{name, "", {seconds, seconds}, {}};
    made.summary.analysis =
        GraphAnalysis{.steps = 1, .tasks = tasks, .kinds = {}, .shares = shares, .speedups = {}};
    return made;
  };
  const Heat heat{
      {},
      {contender("a", 0.02, {{0.5, 0.1, 0.4}}, 50), contender("b", 0.01, {{0.9, 0, 0.1}}, 10),
       contender("c", 0.015, {{0.6, 0, 0.1, 0, 0.3}}, 10)}};
  EXPECT_EQ(
      heat.explanation(heat.contenders[0]),
      "a takes 10 ms more per step than b, and the largest difference is that a worker "
      "spends 7 ms more between tasks while one is ready, with 50 tasks per step against 10.");
  EXPECT_EQ(heat.explanation(heat.contenders[1]), "");
  EXPECT_THAT(heat.explanation(heat.contenders[2]),
              ::testing::EndsWith("4.5 ms more waiting for messages."));
}

}  // namespace
}  // namespace tacet::testing
