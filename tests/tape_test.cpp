// Formulas at many places at once.
#include <gmock/gmock.h>

#include <random>

#include "io/case/formula.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

/// Each # is replaced by a formula that is less deep.
std::string random_formula(std::mt19937& random, int depth) {
  const std::vector<std::string> leaves{
      "x", "y", "z", "t", "0", "0.3", "7", "x^2", "y^3", "z^4", "(0.7 * x + 0.1)"};
  const std::vector<std::string> forms{"(# + #)",
                                       "(# - #)",
                                       "(# * #)",
                                       "(# / #)",
                                       "(#^#)",
                                       "(# < #)",
                                       "(# <= #)",
                                       "(# > #)",
                                       "(# >= #)",
                                       "(# == #)",
                                       "(# != #)",
                                       "(# && #)",
                                       "(# || #)",
                                       "(-#)",
                                       "sin(#)",
                                       "sqrt(#)",
                                       "atan2(#, #)",
                                       "max(#, #, #)",
                                       "noise(#)",
                                       "floor(#)",
                                       "mod(#, #)",
                                       "(# ? # : #)",
                                       "(# < 0.2 ? # : # > 0 ? # : #)"};
  if (depth == 0) return leaves[random() % leaves.size()];
  std::string formula;
  for (const char letter : forms[random() % forms.size()]) {
    formula += letter == '#' ? random_formula(random, static_cast<int>(random() % depth))
                             : std::string(1, letter);
  }
  return formula;
}

TEST(Tape, GivesTheBitsOfSinglePlaces) {
  std::mt19937 random(3);
  std::uniform_real_distribution coordinate(-2.0, 2.0);
  for (int draw = 0; draw < 300; ++draw) {
    const Entry defined{"define.a", random_formula(random, 3), ""};
    const std::string text = random_formula(random, 4);
    const Formulas formulas =
        Vocabulary({defined}).compile({{"first", text, ""}, {"second", "a * y", ""}});
    std::vector<Point> places(1 + random() % 150);
    for (Point& x : places) x = {coordinate(random), coordinate(random), coordinate(random)};
    std::vector<double> values(2 * places.size());
    const Fields together{values.data(), count(places)};
    formulas(places, 0.4, together);
    for (int i = 0; i < 2 * count(places); ++i) {
      std::array<double, 2> alone{};
      formulas(places[i / 2], 0.4, alone.data());
      const double value = together[i % 2][i / 2];
      if (std::isnan(value) && std::isnan(alone[i % 2])) continue;
      ASSERT_EQ(value, alone[i % 2]) << (i % 2 == 0 ? text : defined.value);
    }
  }
}

/// The results at the first of some values of x, with y = z = 0.3 and t = 0.4.
std::vector<double> run_tape(const Tape& tape, const std::vector<double>& places) {
  std::array<Lanes, 3> in{};
  for (int i = 0; i < lane_count; ++i) in[0].of_cell[i] = places[i % places.size()];
  in[1].of_cell.fill(0.3);
  in[2].of_cell.fill(0.4);
  std::vector<Lanes> out(tape.results());
  tape(std::array<Column, 4>{{{in.data()}, {&in[1], 0}, {&in[1], 0}, {&in[2], 0}}}, 1, out.data());
  std::vector<double> first;
  for (const Lanes& result : out) first.push_back(result.of_cell[0]);
  return first;
}

const std::vector<std::string> smooth_formulas{"exp(3 * x) / 7",
                                               "ln(x) + log10(x) * log2(x)",
                                               "sin(40 * x) + cos(1e6 * x) / 1e9",
                                               "cos(9 * x) * t",
                                               "tanh(5 * x - 2)",
                                               "x^-1.5 + x^7 + x^0.5 + x^0",
                                               "x^(0.7 + x)",
                                               "10^x + (-x)^(3 + floor(x))",
                                               "tan(x) + asin(x) - 2 * acos(x) + atan(x)",
                                               "sinh(x) * cosh(x)",
                                               "asinh(x) + acosh(1 + x) + atanh(x)",
                                               "erf(x) + 3 * erfc(x)",
                                               "atan2(x, y - x)",
                                               "sqrt(x^2 + y^2)",
                                               "min(x, 2) * max(x, -1, y - 1) + abs(-x)",
                                               "avg(x, x^2) + sum(x, 2 * x) + mod(x, 7 + x)",
                                               "x > 0 ? x / (1 + x) : sqrt(-x)"};

TEST(Tape, AFastOneIsRightWhateverSharesItsVector) {
  std::mt19937 random(5);
  std::uniform_real_distribution place(0.05, 0.95);
  for (const std::string& text : smooth_formulas) {
    const Formulas formula = Vocabulary({}).compile({{"f", text, ""}});
    const Tape tape = formula.tape();
    for (int draw = 0; draw < 200; ++draw) {
      const double x = place(random);
      const double alone = run_tape(tape, {x})[0];
      const double truth = formula.scalar({x, 0.3, 0.3}, 0.4);
      ASSERT_NEAR(alone, truth, 1e-14 * (1 + std::abs(truth))) << text << " at " << x;
      ASSERT_EQ(alone, run_tape(tape, {x, 1e7 * place(random), -place(random), 1e-3})[0]) << text;
    }
  }
}

TEST(Tape, HasTheDerivativeOfEachFunction) {
  for (const std::string& text : smooth_formulas) {
    const Formulas formula = Vocabulary({}).compile({{"f", text, ""}});
    for (const auto precision : {Formulas::exact, Formulas::fast}) {
      const std::vector<double> found = run_tape(formula.tape(precision, 2), {0.6});
      for (const int axis : {0, 1}) {
        constexpr double step = 1e-8;
        const auto at = [&](double shift) {
          return formula.scalar({0.6 + (1 - axis) * shift, 0.3 + axis * shift, 0.3}, 0.4);
        };
        EXPECT_NEAR(found[1 + axis], (at(step) - at(-step)) / (2 * step), 1e-6) << text;
      }
    }
  }
}

TEST(Tape, FollowsAnUnevenTableThatFallsAndJumps) {
  const ScratchFolder folder;
  write_text(folder.path() / "f.csv", "1,0\n0.3,7\n0.3,2\n0.01,2\n0,3\n");
  const Keys keys{{"data.f", (folder.path() / "f.csv").string()},
                  {"define.truth", "y < 0.01 ? 3 - 100 * y : y < 0.3 ? 2 : 10 * (1 - y)"},
                  {"integrals.miss", "abs(f(y) - truth) + abs(f(1)) + abs(f(0.3 + 0 * x) - 7)"},
                  {"time.steps", "0"}};
  EXPECT_LT(RecordedRun("advection", keys).csv("integrals.csv").at("miss")[0], 1e-14);
}

TEST(Tape, LooksUpNoDataOnAWayThatIsNotTaken) {
  const ScratchFolder folder;
  write_text(folder.path() / "half.csv", "0,1\n0.4,3\n");
  const RecordedRun run(
      "[equation]\nname = advection\n[mesh]\ncells = 1 1\n[boundary]\nall = outflow\n",
      {{"data.half", (folder.path() / "half.csv").string()},
       {"initial.u", "y < 0.5 ? (x > 0.4 ? -1 : half(x)) : x < 0.4 ? half(x) : -1"},
       {"time.steps", "0"}});
  for (const auto& node : run.nodes())
    EXPECT_NEAR(node.primitive[0], node.position[0] < 0.4 ? 1 + 5 * node.position[0] : -1, 1e-14);
}

}  // namespace
}  // namespace tacet::testing
