// A gas or a plasma in any geometry, with rates, a potential and diffusion, in a closed box.
#include "combinations/draw.hpp"

namespace tacet::testing {
namespace {

/// R, V and L are the units of density, speed and length.
Keys drawn_terms(Draw& draw) {
  const std::string geometry =
      draw.among({"cartesian", "cartesian", "axisymmetric", "axisymmetric", "spherical"});
  const int d = geometry == "spherical"
                    ? 1
                    : 1 + draw.below(2) + (geometry == "cartesian" && draw.one_in(5) ? 1 : 0);
  const bool is_plasma = geometry != "spherical" && draw.one_in(2);
  const bool has_jumps = !draw.one_in(3);
  const bool has_energy = !draw.one_in(3);
  Keys keys = draw.scheme(1, "u + w < 0.4123") +
              Keys{{"scheme.predictor", "ladder"},
                   {"equation.name", is_plasma ? "mhd" : "euler"},
                   {"equation.tracers", "dye"},
                   {"mesh.geometry", geometry},
                   {"mesh.cells", std::array{"9", "4 3", "2 2 2"}[d - 1]},
                   {"mesh.upper", std::array{"L", "L L", "L L L"}[d - 1]},
                   {"boundary.all", draw.among({"wall", "mirror"})},
                   {"scheme.limiter", has_jumps || draw.one_in(2) ? "on" : "off"},
                   {"time.end", "0.06 * L / V"},
                   {"define.u", "x / L"},
                   {"define.w", "y / L"},
                   {"define.phi", "V^2 * (u^2 + w^2) / 2"},
                   {"define.rest", "exp(-phi / V^2)"},
                   {"define.bump",
                    has_jumps ? "(u - 0.21)^2 + w^2 < 0.131" : "0.2 * exp(-6 * (u^2 + w^2))"},
                   {"initial.density", text("R * rest * (1 + {} * bump)", draw.between(-0.6, 2))},
                   {"initial.dye", "0.1 + 0.7 * (u < 0.4321)"}};
  if (d == 3) keys["scheme.degree"] = "1";
  keys[has_energy ? "initial.pressure" : "equation.sound_speed"] =
      has_energy ? text("R * V^2 * rest * (1 + {} * bump)", draw.between(0, 3)) : "V";
  if (is_plasma) keys["initial.magnetic_z"] = "sqrt(R) * V * u * bump";
  if (geometry == "axisymmetric") keys["initial.velocity_z"] = "V * u * (1 - bump)";
  if (draw.one_in(2)) keys["equation.potential"] = "phi";
  if (draw.one_in(2)) {
    keys["transport.viscosity"] =
        draw.among({"2e-3 * R * V * L", "3e-3 * L * sqrt(pressure * density)"});
    if (has_energy && draw.one_in(2)) keys["transport.conduction"] = "0.01 * R * V * L";
    if (is_plasma && draw.one_in(2)) keys["transport.resistivity"] = "2e-3 * V * L * (1 + u)";
    if (draw.one_in(2)) keys["boundary.x_upper"] = "no_slip";
  }
  if (has_energy && draw.one_in(2))
    keys["rates.energy"] =
        text("{} * V / L * (density * V^2 - pressure)", draw.among({"0.5", "20", "1e4"}));
  if (draw.one_in(3)) keys["rates.density"] = "R * V / L * exp(-9 * u^2) * cos(9 * t * V / L)";
  if (draw.one_in(3)) keys["rates.dye"] = "-3 * V / L * density * dye";
  if (draw.one_in(3)) keys["time.window"] = "3";
  return keys;
}

Keys units(double density, double speed, double length) {
  return {{"define.R", text("{}", density)},
          {"define.V", text("{}", speed)},
          {"define.L", text("{}", length)}};
}

double added_to(const Summary& run, const std::string& total) {
  const auto found = std::ranges::find(run.figures, "added_" + total, &Figure::name);
  return found == run.figures.end() ? 0 : found->value;
}

void check_terms(Draw draw) {
  const Keys keys = drawn_terms(draw);
  const Keys plain = keys + units(1, 1, 1);
  SCOPED_TRACE(as_options(plain));
  const RecordedRun run("", plain);
  const Summary& summary = run.summary();
  const std::vector<std::string> totals = settings_of("", plain).physics->names().conserved;
  for (int v = 0; v < count(totals); ++v) {
    const bool is_kept = totals[v] == "density" || totals[v] == "dye" ||
                         (totals[v] == "energy" && !keys.contains("equation.potential"));
    if (!is_kept) continue;
    EXPECT_NEAR(
        (summary.final_totals[v] - added_to(summary, totals[v])) / summary.initial_totals[v], 1,
        1e-12)
        << totals[v];
  }
  const Keys shared{{"run.engine", draw.among({"starpu", "starpu-fused", "shifted"})},
                    {"run.workers", "2"},
                    {"run.cells_per_task", "3"}};
  EXPECT_EQ(solve("", plain + shared).checksum, summary.checksum);

  // Those of a galaxy, in grams and centimetres. Powers of two round alike.
  const double density = std::ldexp(1, -80);
  const auto nodes = run.nodes();
  const auto of_galaxy =
      RecordedRun("", keys + units(density, std::ldexp(1, 23), std::ldexp(1, 68))).nodes();
  ASSERT_EQ(of_galaxy.size(), nodes.size());
  for (int i = 0; i < count(nodes); ++i)
    ASSERT_NEAR(of_galaxy[i].conserved[0] / density, nodes[i].conserved[0], 1e-9);
}

TEST(Combinations, TermsKeepTheirAccountsInAnyUnitsAndEngine) { for_each_seed(0, 10, check_terms); }

TEST(LongCombinations, TermsKeepTheirAccountsInAnyUnitsAndEngine) {
  for_each_seed(1000, 60, check_terms);
}

}  // namespace
}  // namespace tacet::testing
