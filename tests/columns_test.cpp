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

TEST(Columns, GiveTheBitsOfSinglePlaces) {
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

TEST(Columns, LookUpNoDataOnAWayThatIsNotTaken) {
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
