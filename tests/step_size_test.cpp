#include "stepping/step_size.hpp"

#include <gmock/gmock.h>

#include <random>
#include <set>

namespace tacet::testing {
namespace {

std::vector<double> sizes_for(StepRule rule, const std::vector<double>& admissible) {
  StepSizes sizes({.rule = rule, .step = 0.25, .safety = 0.5});
  std::vector<double> taken;
  for (const double limit : admissible) {
    taken.push_back(sizes.step(limit).dt);
    sizes.advance(limit);
  }
  return taken;
}

TEST(StepSizes, EachRuleTakesThePapersSequence) {
  using ::testing::ElementsAre;
  const std::vector<double> admissible{2, 4, 4, 1, 1};
  EXPECT_THAT(sizes_for(StepRule::strict, admissible), ElementsAre(1, 2, 2, 0.5, 0.5));
  EXPECT_THAT(sizes_for(StepRule::lagged, admissible), ElementsAre(1, 1, 2, 0.5, 0.5));
  EXPECT_THAT(sizes_for(StepRule::creeping, admissible), ElementsAre(1, 1, 1.5, 0.5, 0.5));
  EXPECT_THAT(sizes_for(StepRule::fixed, admissible), ::testing::Each(0.25));
}

TEST(StepSizes, AGuessHoldsUnlessItIsTooLarge) {
  StepSizes sizes({});
  const std::optional<Step> guess = sizes.guess(1);
  sizes.advance(1);
  EXPECT_EQ(guess, sizes.step(0.995));
  EXPECT_NE(guess, sizes.step(0.985));
}

TEST(StepSizes, StopsAreHitExactlyAndWithoutASliver) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 300; ++trial) {
    const double admissible = std::uniform_real_distribution(0.003, 0.05)(random);
    StepSizes sizes({.end = 1,
                     .rule = static_cast<StepRule>(trial % 4),
                     .step = admissible,
                     .output_every = 0.1});
    std::set<double> stops;
    while (!sizes.finished()) {
      EXPECT_GT(sizes.step(admissible).dt, 0.49 * admissible);
      EXPECT_LT(sizes.step(admissible).dt, 1.00001 * admissible);
      sizes.advance(admissible);
      if (sizes.at_output_time()) stops.insert(sizes.clock().time);
    }
    ASSERT_EQ(stops.size(), 10U);
    for (int k = 1; k <= 10; ++k) EXPECT_TRUE(stops.contains(k * 0.1));
  }
}

TEST(StepSizes, AStepKeepsEveryCapThatItMeets) {
  StepCaps caps({0, 4, 4.5, 8});
  caps.add(StepCaps({0, 6, 7, 8}));
  StepSizes sizes({.end = 12, .rule = StepRule::strict, .max_step = 3}, {}, caps);
  std::vector<double> times;
  for (; !sizes.finished(); times.push_back(sizes.clock().time)) sizes.advance(100);
  EXPECT_THAT(times, ::testing::ElementsAre(3, 4, 4.5, 6, 7, 8, 10, 12));
}

TEST(StepSizes, AFixedStepThatDividesTheRunIsNotSplit) {
  StepSizes sizes({.end = 0.7, .rule = StepRule::fixed, .step = 0.001});
  while (!sizes.finished()) sizes.advance(1);
  EXPECT_EQ(sizes.clock().steps, 700);
  EXPECT_EQ(sizes.clock().time, 0.7);
}

}  // namespace
}  // namespace tacet::testing
