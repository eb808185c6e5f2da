#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "cli/shipped_cases.hpp"
#include "io/case/text.hpp"
#include "support/error.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

const std::string clean_case =
    "[equation]\nname = euler\n[mesh]\ncells = 3 4\nlower = -0.5 0\nupper = 6.283185307179586 "
    "0.25\n"                                                   // 1-6
    "[boundary]\nall = periodic\n[define]\nphase = x - y^2\n"  // 7-10
    "[initial]\ndensity = 2 + sin(phase)\npressure = 1\n"      // 11-13
    "[scheme]\nlimiter = on\n[time]\nend = 0.001\n";           // 14-17

std::string edited(std::string_view from, std::string_view to) {
  EXPECT_THAT(clean_case, HasSubstr(std::string(from)));
  return replace_all(clean_case, from, to);
}

std::string widened(const std::string& ascii, int bytes, bool big_endian) {
  std::string wide;
  for (const char c : ascii)
    wide += big_endian ? std::string(bytes - 1, '\0') + c : c + std::string(bytes - 1, '\0');
  return wide;
}

double value_of(const std::string& formula) {
  return settings_of(clean_case, {{"initial.velocity_x", formula}})
      .problem.initial({0.25, -3, 0}, 2)[1];
}

TEST(Case, FilesAsPeopleSaveThemGiveTheSameResult) {
  const std::uint64_t expected = solve(clean_case).checksum;
  for (const std::string& variant : {
           "\xEF\xBB\xBF" + clean_case,
           "\xFF\xFE" + widened(edited("\n", "\r\n"), 2, false),
           "\xFE\xFF" + widened(clean_case, 2, true),
           widened(clean_case, 2, false),
           widened(clean_case, 4, true),
           "# Gr\xF6\xDF"
           "e\n" +
               clean_case,
           edited("\n", "\r"),
           edited("\n", " ; why\n\n"),
           edited(" = ", "\t=\t"),
           edited(" = ", ": "),
           edited("name = euler", "  Name = \"Euler\"  # quoted"),
           edited("name = euler", "name = \u201Ceuler\u201D"),
           edited("[mesh]", "[ MESH ]"),
           edited("3 4", "3x4"),
           edited("3 4", "3 \u00D7 4"),
           edited("3 4", "3,4"),
           edited("3 4", "[3, 4]"),
           edited("3 4", "3\u00A04.0"),
           edited("-0.5 0", "\u22121/2, 0"),
           edited("6.283185307179586 0.25", "2 * pi 1/4"),
           edited("6.283185307179586 0.25", "(2*\u03C0, .25)"),
           edited("= on", "= YES"),
           edited("= on", "= true"),
           edited("0.001", "1d-3"),
           edited("0.001", "+1.0E-03"),
           edited("y^2", "y**2"),
           edited("sin(phase)", "SIN (Phase)"),
           edited("2 + sin", "2 + \\\n    sin"),
       }) {
    EXPECT_EQ(solve(variant).checksum, expected) << variant;
  }
}

TEST(Case, FaultsAreNamedWithTheirLineAndRemedy) {
  struct Fault {
    const char* from;
    const char* to;
    const char* place;
    const char* words;
  };
  for (const auto& [from, to, place, words] : std::initializer_list<Fault>{
           {"end =", "edn =", ":17:", "Did you mean 'time.end'?"},
           {"[time]\nend", "[scheme]\nend", ":17:", "Did you mean 'time.end'?"},
           {"[initial]", "[inital]", ":12:", "Did you mean 'initial.density'?"},
           {"name =", "nmae =", ":2:", "Did you mean 'equation.name'?"},
           {"pressure = 1", "presure = 1", ":13:", "Did you mean 'initial.pressure'?"},
           {"euler", "eular", ":2:", "Did you mean 'euler'?"},
           {"periodic", "perodic", ":8:", "Did you mean 'periodic'?"},
           {"sin(phase)", "sin(fase)", ":12:", "Did you mean 'phase'?"},
           {"sin(phase)", "sine(phase)", ":12:", "Did you mean 'sin'?"},
           {"sin(phase)", "sin(phase", ":12:", "parenthesis"},
           {"2 + sin", "2 sin", ":12:", "operator"},
           {"0.001", "0,001", ":17:", "decimal comma"},
           {"-0.5 0", "-0,5 0", ":5:", "decimal comma"},
           {"2 + sin", "2,5 + sin", ":12:", "decimal comma"},
           {"pressure = 1", "pressure = x = 0 ? 1 : 2", ":13:", "=="},
           {"pressure = 1", "pressure = 0 < x < 1 ? 1 : 2", ":13:", "&&"},
           {"pressure = 1", "pressure = 1\nPressure = 2",
            ":14:", "given twice, first at case.ini:13"},
           {"pressure = 1", "pressure =", ":13:", "value is missing"},
           {"pressure = 1", "pressure 1", ":13:", "key = value"},
           {"pressure = 1", "pressure = x", ":13:", "must be positive"},
           {"2 + sin(phase)", "sqrt(x)", ":12:", "must be finite"},
           {"pressure = 1\n", "", "(not given, so 0): initial.pressure", "must be positive"},
           {"x - y^2", "other\nother = 2 * phase", ":11:", "phase -> other -> phase"},
           {"3 4", "3 4 5 6", ":4:", "two for 2D"},
           {"3 4", "3 4.5", ":4:", "whole number"},
           {"3 4", "1e9 1e9 1e9", ":4:", "limit"},
           {"3 4", "1e6 1e6", ":4:", "of memory, and the limit is"},
           {"-0.5 0", "7 0", ":6:", "upper larger"},
           {"= periodic", "= periodic\nx_upper = wall", ":9:", "both"},
           {"= periodic", "= exact", ":8:", "[exact]"},
           {"= periodic", "= free_surface", ":8:", "euler has no"},
           {"= periodic", "= inflow\n[inflow]\ndensity = 1", ":8:", "[inflow] gives"},
           {"phase = x", "gamma = 5/3\nphase = x", ":10:", "Set equation.gamma"},
           {"= on", "= maybe", ":15:", "on or off"},
           {"limiter = on", "degree = 10", ":15:", "whole number from 0"},
           {"end = 0.001", "end = x", ":17:", "Give a number"},
           {"end = 0.001", "cfl = 0.5", "case.ini", "time.end or time.steps"},
           {"0.001", "1\nrule = strict", ":18:", "cannot follow strict"},
           {"0.001", "1\nrule = fixed", "time.step", "missing"},
           {"0.001", "1\n[run]\nscheduler = lsw", ":19:", "Did you mean 'lws'?"},
           {"0.001", "1\n[refine]\nlevels = 12\nregion = 1", ":19:", "of memory, and the limit is"},
           {"0.001", "1\n[receivers]\nfar = 0 1", ":19:", "outside the domain"},
           {"0.001", "1\n[receivers]\n../up = 0 0", ":19:", "letters, digits"},
       }) {
    EXPECT_THAT(refusal_of(edited(from, to)), AllOf(HasSubstr(place), HasSubstr(words))) << to;
  }
  EXPECT_THAT(refusal_of(clean_case, {{"run.engine", "fuzed"}}),
              AllOf(HasSubstr("command line"), HasSubstr("'fused'?")));
  EXPECT_THAT(refusal_of("lamb", {{"source.hammer.position", "0 1"}}),
              HasSubstr("outside the domain"));
  EXPECT_THAT(refusal_of("lamb", {{"material.cs", "4000"}, {"scheme.degree", "1"}}),
              HasSubstr("material.cs"));
}

TEST(Case, LimitsAreStated) {
  EXPECT_THAT(refusal_of(clean_case + std::string(2 << 20, '#')), HasSubstr("1 MiB"));
  EXPECT_THAT(refusal_of(edited("sin(phase)", std::string(5000, '('))),
              HasSubstr("4000 characters"));
  std::string chain = "d0";
  for (int i = 0; i < 300; ++i) chain += "\nd" + std::to_string(i) + " = d" + std::to_string(i + 1);
  EXPECT_THAT(refusal_of(edited("x - y^2", chain + "\nd300 = x")), HasSubstr("200 deep"));
}

TEST(Case, FormulasMeanWhatTheySay) {
  EXPECT_EQ(value_of("x + y * t"), -5.75);
  EXPECT_EQ(value_of("mod(y, 2) + floor(-x)"), 0);
  EXPECT_EQ(value_of("-t^2 + 2^-1"), -3.5);
  EXPECT_EQ(value_of("t^3^0"), 2);
  EXPECT_EQ(value_of("x < 1 && y == -3 ? max(1, t) : 7"), 2);
  for (const char* truth : {"x && 0.25", "0.5 && 1", "0.5 || 0", "mod(-1e-20, 1) < 1"})
    EXPECT_EQ(value_of(truth), 1) << truth;
  EXPECT_DOUBLE_EQ(value_of("asinh(-1e8)"), -std::log(2e8));
  EXPECT_DOUBLE_EQ(value_of("acosh(1e200)"), std::log(2e200));
  EXPECT_DOUBLE_EQ(value_of("atanh(1e-20)"), 1e-20);
  EXPECT_EQ(value_of("pi"), std::acos(-1.0));
  EXPECT_DOUBLE_EQ(value_of("log(exp(gamma))"), 1.4);
  EXPECT_EQ(settings_of(edited("phase = x - y^2", "phase = x\nX = 5\nT = X + t"),
                        {{"initial.pressure", "T"}})
                .problem.initial({}, 2)[3],
            7);
}

TEST(Case, ResolvedSettingsReadBackAsThemselves) {
  for (const ShippedCase& shipped : shipped_cases()) {
    const Keys keys{{"scheme.degree", "2"}, {"output.directory", "a #1; \"b\""}};
    const std::string text = as_case_text(settings_of(std::string(shipped.name), keys).resolved);
    EXPECT_EQ(as_case_text(settings_of(text).resolved), text);
  }
}

TEST(Case, DamagedTextIsAcceptedOrRefusedButNeverCrashes) {
  std::mt19937 random(13);
  int refused = 0;
  for (int trial = 0; trial < 500; ++trial) {
    std::string text = clean_case;
    for (int i = 0; i < 2; ++i) text[random() % text.size()] = static_cast<char>(random());
    try {
      settings_of(text);
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), HasSubstr("case.ini"));
      ++refused;
    }
  }
  EXPECT_GT(refused, 400);
}

}  // namespace
}  // namespace tacet::testing
