// States that must stay as they are, at rest or as they drift. Where they cannot, the run says so.
#include "combinations/draw.hpp"

namespace tacet::testing {
namespace {

/// In SI units. It is two scale heights tall, and sound goes up and down it five times.
void check_atmosphere(Draw draw) {
  const double field_share = draw.one_in(3) ? 0 : draw.between(0, 0.8);
  const std::string sign = draw.among({"1", "-1"});
  Keys keys = draw.scheme(2, "abs(y / H - 1) < 0.3") +
              Keys{{"equation.name", field_share > 0 ? "mhd" : "euler"},
                   {"equation.gravity", text("0 -274*{}", sign)},
                   {"mesh.cells", "1 10"},
                   {"mesh.upper", "H 2*H"},
                   {"scheme.limiter", draw.among({"on", "off"})},
                   {sign == "1" ? "boundary.y_lower" : "boundary.y_upper",
                    draw.among({"wall", "wall", "exact"})},
                   {sign == "1" ? "boundary.y_upper" : "boundary.y_lower",
                    draw.among({"wall", "outflow", "exact"})},
                   {"define.H", "5e7"},
                   {"define.fall", text("exp(-1 + {} * (1 - y / H))", sign)},
                   {"exact.density", "1e-12 * fall"},
                   {"exact.pressure", text("{} * 1e-12 * 274 * H * fall", 1 - field_share)},
                   {"time.end", "20 * H / sqrt(1.5 * 274 * H)"}};
  if (field_share > 0)
    keys[draw.among({"exact.magnetic_x", "exact.magnetic_z"})] =
        text("sqrt({} * 2e-12 * 274 * H * fall)", field_share);
  if (draw.one_in(2)) keys = keys + Keys{{"equation.tracers", "dye"}, {"exact.dye", "y > H"}};
  SCOPED_TRACE(as_options(keys));
  const Summary summary = solve(gas, keys);
  if (field_share > 0 &&
      (keys["boundary.y_lower"] == "outflow" || keys["boundary.y_upper"] == "outflow")) {
    EXPECT_THAT(summary.warnings,
                ::testing::Contains(::testing::HasSubstr("nothing beyond holds it")));
    return;
  }
  EXPECT_LT(summary.errors[0].linf, 0.01 * 1e-12);
  // The thin gas at an open top may truly drift by a per cent of itself.
  EXPECT_THAT(summary.warnings, ::testing::Each(::testing::HasSubstr("outflow sides has drifted")));
}

TEST(LongCombinations, OfAnAtmosphereStayAtRest) { for_each_seed(0, 16, check_atmosphere); }

/// A slab of any strength, seen by an observer at any speed.
void check_slab(Draw draw) {
  const double jump = std::pow(10, draw.between(-4, 0));
  const Keys keys =
      draw.scheme(1, "x < 0.2") +
      Keys{{"equation.name", draw.among({"euler", "mhd"})},
           {"mesh.cells", text("{} 1", 20 + draw.below(20))},
           {"initial.density", text("abs(x - 0.5) < 0.2371 ? {} : 1", 1 + jump)},
           {"initial.velocity_x", text("{}", draw.between(-2, 2) * (draw.one_in(2) ? 1 : 0.03))},
           {"initial.pressure", "1"},
           {"time.end", "0.7"},
           {"output.line", "0 0.5 1 0.5 2000"}};
  SCOPED_TRACE(as_options(keys));
  const auto [low, high] = std::ranges::minmax(RecordedRun(gas, keys).csv("line.csv")["density"]);
  EXPECT_LT(std::max(1 - low, high - 1 - jump) / jump, 0.03);
}

TEST(LongCombinations, OfAContactDoNotOvershoot) { for_each_seed(0, 12, check_slab); }

/// The limiter and its flux must leave it as exact as it is without them, at any Mach number.
void check_eddy(Draw draw) {
  const Keys keys{{"equation.name", draw.among({"euler", "mhd"})},
                  {"scheme.degree", draw.among({"4", "5", "6"})},
                  {"mesh.cells", "8 8"},
                  {"define.u", text("{}", draw.between(-1, 1))},
                  {"define.a", "(mod(x - u * t, 1) - 0.5) / 0.1"},
                  {"define.b", "(y - 0.5) / 0.1"},
                  {"define.f", "exp((1 - a^2 - b^2) / 2)"},
                  {"exact.density", "1"},
                  {"exact.velocity_x", "u - b * f"},
                  {"exact.velocity_y", "a * f"},
                  {"exact.pressure", text("1 / (gamma * {}^2) - f^2 / 2", draw.between(0.1, 0.4))},
                  {"time.end", "0.5"}};
  SCOPED_TRACE(as_options(keys));
  const Summary limited = solve(gas, keys);
  EXPECT_EQ(limited.troubled_cells_max, 0);
  EXPECT_LT(limited.errors[2].l2,
            1.25 * solve(gas, keys + Keys{{"scheme.limiter", "off"}}).errors[2].l2);
}

TEST(LongCombinations, OfASmoothEddyAreLeftAlone) { for_each_seed(0, 4, check_eddy); }

/// After a line explosion the ground rests at M / (2 pi density cp^2 r), which is 1 mm here.
void check_slip(Draw draw) {
  const std::array at{draw.between(-100, 100), draw.between(-100, 100)};
  const bool has_layer = !draw.one_in(4);
  Keys keys = draw.scheme(1, text("max(abs(x), abs(y)) < {}", draw.between(100, 700))) +
              Keys{{"equation.name", "elastic"},
                   {"scheme.limiter", "off"},
                   {"mesh.cells", "21 21"},
                   {"mesh.lower", "-2100 -2100"},
                   {"mesh.upper", "2100 2100"},
                   {"boundary.all", has_layer ? "absorbing" : "outflow"},
                   {"material.density", "2500"},
                   {"material.cp", "4000"},
                   {"material.cs", text("{}", draw.between(1600, 2600))},
                   {"source.s.position", text("{} {}", at[0], at[1])},
                   {"source.s.moment", "8e10*pi 8e10*pi 0"},
                   {"source.s.time_function", "exp(-0.5 * (t / 0.1 - 5)^2) / (0.1 * sqrt(2 * pi))"},
                   {"receivers.r", text("{} {}", at[0] + 1000, at[1])},
                   {"output.sample_interval", "0.1"},
                   {"output.displacement", "on"},
                   {"time.end", "4"}};
  const Keys with_layer{{"scheme.method", "ader-dg"},
                        {"scheme.predictor", "ladder"},
                        {"scheme.degree", draw.among({"3", "3", "3", "4", "5"})}};
  keys = keys + (has_layer ? with_layer
                           : Keys{{"scheme.degree", draw.among({"1", "2"})}, {"time.steps", "1"}});
  SCOPED_TRACE(as_options(keys));
  const RecordedRun run(gas, keys);
  const bool is_warned_of = ::testing::Matches(::testing::Contains(::testing::HasSubstr("creep")))(
      run.summary().warnings);
  EXPECT_TRUE(is_warned_of == !has_layer || (is_warned_of && keys.contains("refine.levels")));
  if (is_warned_of) return;
  EXPECT_NEAR(run.csv("receivers/r.csv")["displacement_x"].back(), 1e-3, 0.03e-3);
}

TEST(LongCombinations, OfASlipRestOrAreWarnedOf) { for_each_seed(0, 6, check_slip); }

}  // namespace
}  // namespace tacet::testing
