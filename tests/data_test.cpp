// Tables in formulas, as people save them.
#include <gmock/gmock.h>

#include "io/case/text.hpp"
#include "support/error.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

const std::string tabulated =
    "[equation]\nname = advection\n[mesh]\ncells = 4 1\n[boundary]\nall = outflow\n[initial]\nu = "
    "Layers(x)\n[time]\nsteps = 0\n";

class Table : public ::testing::Test {
 protected:
  [[nodiscard]] Keys keys_for(const std::string& bytes, const std::string& column = "") const {
    write_text(folder_.path() / "a: b.csv", bytes);
    return {{"data.Layers", (folder_.path() / "a: b.csv").string() + column}};
  }

  void expect_layers(const std::string& bytes, const std::string& column = "") const {
    const Problem problem = settings_of(tabulated, keys_for(bytes, column)).problem;
    for (const auto& [x, u] :
         {std::pair{0.0, 1.5}, {0.25, 2.0}, {0.5, -4.0}, {0.8, -4.0}, {1.0, -4.0}})
      EXPECT_EQ(problem.initial({x, 0, 0}, 0)[0], u) << bytes;
  }

 private:
  ScratchFolder folder_;
};

TEST_F(Table, ReadsTheSameHoweverItWasSaved) {
  const std::string plain = "0,1.5\n0.5,2.5\n0.5,-4\n1,-4\n";
  const std::string german = replace_all(replace_all(plain, ",", ";"), ".", ",");
  std::string utf16 = "\xFF\xFE";
  for (const char letter : "x\tu\r\n" + replace_all(plain, ",", "\t")) utf16 += {letter, '\0'};
  for (const std::string& bytes : std::vector<std::string>{
           plain, "\xEF\xBB\xBF" + plain, "x,u\n" + plain, utf16, german, "sep=;\nx;u\n" + german,
           "Model 7, of 2020\n\nTiefe (m);v\nm;m/s\n;\n" + german + ";\n\n",
           "Survey,2020\nx,u\n" + plain, "x,u\n-,-\nas measured\n" + plain,
           "# x u\n" + replace_all(plain, ",", "  \t "), replace_all(plain, "\n", "\r"),
           replace_all(plain, "\n", ",,\n\n"), "1,-4\n0.5,-4\n0.5,2.5\n0,1.5",
           replace_all(german, ";", " "), ",0,1.5\n,5D-1,+2.5e0 # a jump\n,.5,\u22124\n,1,-4",
           "\"x\",\"u\"\n\"0\",\"1,5\"\n\"0,5\",\"2,5\"\n\"0,5\",-4\n1,-4\n"})
    expect_layers(bytes);
  for (const char* header : {"depth,vp,Vs (m/s)\n", "# depth,vp,vs\n", "depth,vp,vs\nm,m/s,m/s\n",
                             "# made by, us, today\ndepth,vp,vs\n"})
    expect_layers(header + replace_all(plain, ",", ",7,"), ":VS");
  expect_layers("Depth (km) Vp (km/s) Vs [km/s]\n" + replace_all(plain, ",", " 7 "), ":vs");
  expect_layers("depth vs rock\n" + replace_all(replace_all(plain, ",", " "), "\n", " clay\n"),
                ":vs");
  expect_layers("0.000;1.500\n0.500;2.500\n0.500;-4.000\n1.000;-4.000\n");
}

TEST_F(Table, IsRefusedWithTheCauseAndTheLine) {
  for (const auto& [bytes, line, cause] : std::vector<std::array<std::string, 3>>{
           {"0,1\n0.5,NaN\n1,2\n", ".csv:2", "not a finite number"},
           {"x,u\n0,n/a\n0.5,1\n1,2\n", ".csv:2", "not a finite number"},
           {"x,u\n#DIV/0!,3\n0,1\n1,2\n", ".csv:2", "'#DIV/0!'"},
           {"0,1\n#N/A,3\n1,2\n", ".csv:2", "'#N/A'"},
           {"x,u\n\"-1\n\",3\n0,1\n1,2\n", ".csv:2", "quote is not closed"},
           {"0,1\n0.5,\n1,2\n", ".csv:2", "has 1 field"},
           {"x,u\n0\n0.5,1\n1,2\n", ".csv:2", "has 1 field"},
           {"x,u\n0,\nn/a,\n0.5,1\n1,2\n", ".csv:2", "has 1 field"},
           {"0,1\n1,2\nTotal,3\n", ".csv:3", "'Total'"},
           {"0,1\n1,2\n0.5,3\n", ".csv:3", "rise or fall"},
           {"0,1\n0.5,1\n0.5,2\n0.5,3\n1,2\n", ".csv:4", "may come twice"},
           {"0\t1,500\n1\t2,500\n", ".csv:2", "decimals or thousands"},
           {"0;1.500\n0,5;2\n1;2\n", ".csv:1", "decimals or thousands"},
           {"0;1.500\n1;2.250\n", ".csv:2", "decimals or thousands"},
           {"0;1.500,5\n1;2\n", ".csv:1", "not a finite number"},
           {"0,0,1,5\n1,0,2,5\n", ".csv", "4 columns"},
           {"z,vp,vs\n0,1,1\n1,2,2\n", ".csv", "Name one of z, vp, vs"},
           {"", ".csv", "no row"},
           {"0,1\n", ".csv:1", "two or more rows"},
           {"CDF\1", ".csv", "nccopy"}})
    EXPECT_THAT(refusal_of(tabulated, keys_for(bytes)), AllOf(HasSubstr(line), HasSubstr(cause)));
  EXPECT_THAT(refusal_of(tabulated, keys_for(",x,u\n0,0,1\n1,9,2\n", ":u")), HasSubstr("pandas"));
  EXPECT_THAT(refusal_of(tabulated, keys_for("x,u,u\n0,0,1\n1,9,2\n", ":u")),
              HasSubstr("two columns 'u'"));
  EXPECT_THAT(refusal_of(tabulated, {{"data.Layers", "absent.csv"}}),
              AllOf(HasSubstr("data.Layers"), HasSubstr("No such file")));
  EXPECT_THAT(refusal_of(tabulated, keys_for("0,1\n1,1") + Keys{{"initial.u", "Layers(x, y)"}}),
              HasSubstr("wrong number of arguments"));
}

TEST_F(Table, APointOutsideItIsAnErrorOnlyWhereItIsAskedFor) {
  const Keys keys = keys_for("0.5,1\n1,3\n");
  EXPECT_THAT([&] { solve(tabulated, keys); },
              ::testing::ThrowsMessage<Error>(HasSubstr("runs from 0.5 to 1")));
  EXPECT_NEAR(
      solve(tabulated, keys + Keys{{"initial.u", "x > 0.5 ? layers(x) : 0"}}).final_totals[0], 1,
      1e-14);
}

TEST_F(Table, OfStationsLosesNoRow) {
  const auto stations = [&](const std::string& rows) {
    return Keys{{"output.stations", keys_for("name,network,x,y\n" + rows).at("data.Layers")}};
  };
  const std::string a = "A,XX,0.1,0\n";
  const std::string b = "B,XX,0.2,0 # new\n";
  EXPECT_EQ(settings_of("sod", stations(a + b)).output.receivers.size(), 2);
  for (const std::string bad :
       {"C,XX,,\n", "well #3,XX,0.3,0\n", "well#3,XX,0.3,0\n", "C,XX,0.3,\n"}) {
    EXPECT_THAT(refusal_of("sod", stations(fmt::format("{}{}{}", bad, a, b))), HasSubstr(".csv:2"))
        << bad;
    EXPECT_THAT(refusal_of("sod", stations(fmt::format("{}{}{}", a, bad, b))), HasSubstr(".csv:3"))
        << bad;
    EXPECT_THAT(refusal_of("sod", stations(fmt::format("{}{}{}", a, b, bad))), HasSubstr(".csv:4"))
        << bad;
  }
}

TEST_F(Table, DropsNoUnitInSilence) {
  const auto doubts = [&](const std::string& header) {
    return settings_of(tabulated, keys_for(header + "\n0 1\n1 2\n")).doubts;
  };
  for (const char* header : {"depth (km) vs", "depth[km] vs", "depth/km vs", "depth_km vs",
                             "depth vs\nkm m/s", "# depth (km) vs", "# depth vs\n# km m/s"})
    EXPECT_THAT(doubts(header), ::testing::ElementsAre(HasSubstr(" in km"))) << header;
  EXPECT_THAT(doubts("depth rho (g/cm3)"), ::testing::ElementsAre(HasSubstr("rho in g")));
  for (const char* header : {"depth (m) vs (m/s)", "z rho (kg/m3)", "g ms", "x (east) u"})
    EXPECT_THAT(doubts(header), ::testing::IsEmpty()) << header;
  EXPECT_THAT(settings_of("sod", {{"output.stations",
                                   keys_for("name,x (km),y\nA,0.5,0\n").at("data.Layers")}})
                  .doubts,
              ::testing::ElementsAre(HasSubstr("x in km")));
}

}  // namespace
}  // namespace tacet::testing
