#include <gmock/gmock.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

const std::string square =
    "[mesh]\ncells = 4 4\nlower = -1 -1\nupper = 1 1\n[boundary]\nall = wall\n[scheme]\ndegree = "
    "2\n"
    "[define]\nbump = exp(-5 * (x^2 + 2 * y^2))\n[time]\nrule = fixed\nstep = 0.004\nsteps = 12\n";

void expect_quarter_of_whole(const Keys& keys) {
  const auto whole = RecordedRun(square, keys).nodes();
  const Keys quarter{{"mesh.cells", "2 2"},
                     {"mesh.lower", "0 -1"},
                     {"mesh.upper", "1 0"},
                     {"boundary.x_lower", "mirror"},
                     {"boundary.y_upper", "x < 2 ? mirror : wall"}};
  const int variables = settings_of(square, keys).physics->variables();
  for (const auto& node : RecordedRun(square, keys + quarter).nodes()) {
    const auto& same = *std::ranges::min_element(whole, {}, [&](const auto& other) {
      return std::hypot(other.position[0] - node.position[0], other.position[1] - node.position[1]);
    });
    for (int v = 0; v < variables; ++v)
      ASSERT_NEAR(node.conserved[v], same.conserved[v], 1e-12) << v;
  }
}

TEST(Mirror, AQuarterOfTheBoxGivesThatOfTheWhole) {
  const Keys blast{{"equation.name", "euler"},
                   {"initial.density", "1"},
                   {"initial.pressure", "1 + bump"},
                   {"equation.tracers", "mix_x"},
                   {"initial.mix_x", "x^2 < 0.25"}};
  const Keys plasma = blast + Keys{{"equation.name", "mhd"}};
  const Keys solid{{"equation.name", "elastic"},  {"material.density", "1"},
                   {"material.cp", "2"},          {"material.cs", "1"},
                   {"initial.stress_xx", "bump"}, {"initial.velocity_y", "y * bump"}};
  const Keys with_null =
      plasma + Keys{{"initial.magnetic_x", "y"}, {"initial.magnetic_y", "2 * x"}};
  const Keys sheet = plasma + Keys{{"initial.magnetic_x", "tanh(y)"}};
  for (const Keys& keys :
       {blast, plasma + Keys{{"initial.magnetic_x", "1"}}, with_null, sheet, solid}) {
    for (const char* method : {"ader-dg", "muscl-hancock"}) {
      SCOPED_TRACE(keys.at("equation.name") + ' ' + method);
      expect_quarter_of_whole(
          keys + Keys{{"scheme.method", method}, {"scheme.flux", keys == solid ? "" : "rusanov"}});
    }
  }
}

TEST(Mirror, IsRefusedWhereThereIsNoSymmetry) {
  const Keys oblique{{"equation.name", "mhd"},    {"initial.density", "1"},
                     {"initial.pressure", "1"},   {"initial.magnetic_x", "1"},
                     {"initial.magnetic_z", "1"}, {"boundary.x_lower", "mirror"}};
  EXPECT_THAT(refusal_of(square, oblique), ::testing::HasSubstr("no mirror image"));
  EXPECT_THAT(refusal_of("advection", {{"boundary.all", "mirror"}}),
              ::testing::HasSubstr("no boundary 'mirror'"));
}

}  // namespace
}  // namespace tacet::testing
