// Formulas and values as people type them, and what is suggested for a slip.
#include <gmock/gmock.h>

#include <cmath>

#include "io/case/formula.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

Formulas formula_from(const std::string& text, const std::vector<Entry>& definitions = {}) {
  return Vocabulary(definitions).compile({{"key", text, "test"}});
}

TEST(Spelling, FormulasKnowPowErfAndWordsForLogic) {
  const auto value = [](const std::string& text) {
    return formula_from(text).scalar({2, 3, 0}, 0);
  };
  EXPECT_EQ(value("pow(x, y)"), 8);
  EXPECT_NEAR(value("erf(x / 2) - erfc(1)"), 0.6854015858994297, 1e-15);
  EXPECT_EQ(value("x < y and y < 4 ? 5 : 6"), 5);
  EXPECT_EQ(value("(x > y) OR(y > 4) ? 5 : 6"), 6);
  EXPECT_EQ(formula_from("2 * or", {{"define.or", "4", "test"}}).scalar({}, 0), 8);
}

TEST(Spelling, NoiseIsUniformAndUncorrelated) {
  for (const char* text : {"noise(7)", "noise(7, floor(200 * x), floor(200 * y))"}) {
    const Formulas noise = formula_from(text);
    const Formulas other = formula_from("noise(8)");
    std::array<double, 5> means{};
    for (int i = 0; i < 40'000; ++i) {
      const auto [column, row, unused] = digits(i, 200);
      const Point x{(column + 0.5) / 200, (row + 0.5) / 200, 0};
      const double value = noise.scalar(x, 0);
      ASSERT_LE(std::abs(value), 1);
      for (int k = 0;
           const double term : {value, value * value - 1.0 / 3, value * other.scalar(x, 0),
                                value * noise.scalar({x[0] + 0.005, x[1], 0}, 0),
                                value * noise.scalar({x[0], x[1] + 0.005, 0}, 0)})
        means[k++] += term / 40'000;
    }
    EXPECT_THAT(means, ::testing::Each(::testing::DoubleNear(0, 0.01))) << text;
  }
  const Formulas in_blocks = formula_from("noise(1, floor(x))");
  EXPECT_EQ(in_blocks.scalar({0.1, 0, 0}, 0), in_blocks.scalar({0.9, 5, 0}, 0));
}

TEST(Spelling, MemoryAndTimeMayBeGivenAsToSlurm) {
  for (const auto& [text, bytes] :
       {std::pair{"4G", 4.0 * (1 << 30)}, {"1.5 GB", 1.5e9}, {"512MiB", 1 << 29}, {"300", 3e8}})
    EXPECT_EQ(settings_of("sod", {{"run.memory", text}}).run.memory_bytes, bytes);
  for (const auto& [text, seconds] :
       {std::pair{"1-00:00:00", 86400}, {"2-03:04", 183840}, {"7-01", 608400}, {"1:02:03", 3723}})
    EXPECT_EQ(settings_of("sod", {{"run.wall_time", text}}).run.wall_time, seconds);
  EXPECT_THAT(refusal_of("sod", {{"run.memory", "4Gx"}}), ::testing::HasSubstr("such as 4G"));
  EXPECT_THAT(refusal_of("sod", {{"run.wall_time", "1-2-3:00:00"}}), ::testing::HasSubstr("D-HH"));
}

TEST(Spelling, OnlyACloseNameIsSuggested) {
  using ::testing::HasSubstr;
  EXPECT_THAT(refusal_of("sod", {{"initial.density", "sqr(x)"}}), HasSubstr("mean 'sqrt'"));
  for (const Keys& far_off : {Keys{{"initial.density", "bessel(x)"}}, Keys{{"time.banana", "1"}},
                              Keys{{"run.engine", "warp"}}}) {
    EXPECT_THAT(refusal_of("sod", far_off),
                ::testing::AllOf(HasSubstr("Choose from"), ::testing::Not(HasSubstr("Did you"))));
  }
}

}  // namespace
}  // namespace tacet::testing
