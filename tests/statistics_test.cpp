#include <gmock/gmock.h>

#include <random>

#include "comparison/granularity.hpp"

namespace tacet::testing {
namespace {

using ::testing::HasSubstr;

/// The load of the machine drifts from turn to turn, and now and then a run loses its core.
std::vector<std::vector<double>> noisy_times(std::mt19937& random,
                                             const std::vector<double>& true_times, int turns,
                                             double share_disturbed) {
  std::normal_distribution<double> normal;
  std::vector<std::vector<double>> times(true_times.size());
  for (int turn = 0; turn < turns; ++turn) {
    const double load = std::exp(0.3 * normal(random));
    for (int i = 0; i < count(times); ++i) {
      const bool is_disturbed = std::bernoulli_distribution(share_disturbed)(random);
      times[i].push_back(true_times[i] * load * std::exp(0.05 * normal(random)) *
                         (is_disturbed ? 2 + std::abs(normal(random)) : 1));
    }
  }
  return times;
}

Heat heat_of(const std::vector<std::vector<double>>& times) {
  Heat heat;
  for (const auto& own : times)
    heat.contenders.push_back({std::string(1, "abcdefgh"[heat.contenders.size()]), "", own, {}});
  return heat;
}

TEST(Statistics, AFewTurnsGiveStudentsInterval) {
  const Estimate ratio = paired_ratio(
      std::array{2 * std::exp(0.1), 3 * std::exp(0.2), std::exp(0.3)}, std::array{2.0, 3.0, 1.0});
  EXPECT_NEAR(std::log(ratio.value), 0.2, 1e-12);
  EXPECT_NEAR(std::log(ratio.high), 0.2 + 4.302653 * 0.1 / std::sqrt(3), 1e-6);
  EXPECT_NEAR(ratio.low * ratio.high, ratio.value * ratio.value, 1e-12);
  EXPECT_FALSE(estimate_of(std::array{2.0}).has_interval());
}

TEST(Statistics, IntervalsHoldTheTrueRatioAndEqualsAreSeldomToldApart) {
  constexpr int trials = 2000;
  std::mt19937 random(1);
  for (const int turns : {2, 3, 5, 8, 10, 30}) {
    for (const double share_disturbed : {0.0, 0.1}) {
      int held = 0;
      int called_different = 0;
      for (int trial = 0; trial < trials; ++trial) {
        const auto times = noisy_times(random, {1.2, 1, 1}, turns, share_disturbed);
        const Estimate ratio = paired_ratio(times[0], times[1]);
        held += ratio.low < 1.2 && 1.2 < ratio.high ? 1 : 0;
        called_different += are_told_apart(times[1], times[2], 2) ? 1 : 0;
      }
      const double chance = 3 * std::sqrt(0.05 * 0.95 / trials);
      EXPECT_GT(held, (0.95 - chance) * trials) << turns;
      EXPECT_LT(held, 0.99 * trials) << turns;
      EXPECT_LT(called_different, 0.05 * trials) << turns;
    }
  }
}

TEST(Statistics, ManyEqualsStayInOneGroup) {
  std::mt19937 random(2);
  int split = 0;
  for (int trial = 0; trial < 200; ++trial)
    split += heat_of(noisy_times(random, std::vector(8, 1.0), 10, 0)).groups().size() > 1 ? 1 : 0;
  EXPECT_LE(split, 10);
}

TEST(Statistics, TheVerdictGroupsThoseThatCannotBeToldApart) {
  std::mt19937 random(3);
  const auto verdict = [&](const std::vector<double>& true_times, int turns) {
    return heat_of(noisy_times(random, true_times, turns, 0.05)).verdict();
  };
  EXPECT_THAT(
      verdict({1.5, 1, 1.5, 2}, 40),
      ::testing::MatchesRegex("b won: the next, [ac], takes [45][0-9].[0-9]% longer per step .*"
                              "In group 2, [ac] and [ac] cannot be told apart."));
  EXPECT_THAT(verdict({1, 1.3, 1}, 40),
              ::testing::MatchesRegex("No clear winner: [ac] and [ac] are within the noise."));
  EXPECT_THAT(verdict({1, 9}, 1), HasSubstr("one turn cannot tell"));
}

TEST(Granularity, IsWhereTheEfficiencyPassesOneHalf) {
  const std::vector<TaskSize> sizes{
      {1, 2e-6, 0.1}, {2, 4e-6, 0.4}, {8, 16e-6, 0.6}, {64, 1e-4, 0.3}};
  const Granularity found = granularity_of(sizes);
  EXPECT_EQ(found.kind, Granularity::found);
  EXPECT_NEAR(found.seconds, 8e-6, 1e-15);
  EXPECT_NEAR(found.cells, 4, 1e-9);
  EXPECT_EQ(granularity_of(std::span(sizes).first(2)).kind, Granularity::never_efficient);
  EXPECT_EQ(granularity_of(std::span(sizes).last(2)).kind, Granularity::always_efficient);
}

}  // namespace
}  // namespace tacet::testing
