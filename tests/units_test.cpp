// A case in other units gives the same result in those units.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

struct Units {
  double density;
  double speed;
  double length;

  [[nodiscard]] Keys keys() const {
    return {{"define.R", fmt::format("{}", density)},
            {"define.V", fmt::format("{}", speed)},
            {"define.L", fmt::format("{}", length)}};
  }
};
const std::array other_units{Units{1e-24, 1e6, 3e18}, Units{2700, 3000, 1e-3}, Units{1e9, 1e-7, 7}};

/// `unit_of` gives that of each primitive.
void expect_same_in_all_units(const std::string& source, const Keys& keys,
                              const std::function<std::vector<double>(Units)>& unit_of) {
  const RecordedRun plain(source, keys + Units{1, 1, 1}.keys());
  ASSERT_TRUE(plain.summary().troubled_cells_max > 0 && plain.summary().mesh_changes > 0);
  const auto expected = plain.nodes();
  for (const Units& units : other_units) {
    const auto nodes = RecordedRun(source, keys + units.keys()).nodes();
    ASSERT_EQ(nodes.size(), expected.size()) << units.density;
    const std::vector<double> unit = unit_of(units);
    for (int i = 0; i < count(nodes); ++i) {
      for (int v = 0; v < count(unit); ++v)
        ASSERT_NEAR(nodes[i].primitive[v] / unit[v], expected[i].primitive[v], 1e-9)
            << units.density;
    }
  }
}

const Keys blast{{"mesh.cells", "7 6"},
                 {"mesh.upper", "L L"},
                 {"scheme.degree", "2"},
                 {"boundary.all", "wall"},
                 {"boundary.x_upper", "outflow"},
                 {"refine.levels", "1"},
                 {"define.inside", "x^2 + y^2 < (0.31 * L)^2"},
                 {"time.end", "0.12 * L / V"}};
const Keys gas_blast = blast + Keys{{"equation.gravity", "0 -V^2/L"},
                                    {"refine.variable", "density"},
                                    {"initial.density", "R * (inside ? 1 : 0.125)"},
                                    {"initial.pressure", "R * V^2 * (inside ? 1 : 0.1)"}};

TEST(LongUnits, DoNotMatterToAMagnetisedGasWithATracer) {
  const Keys keys{{"equation.name", "mhd"},
                  {"equation.tracers", "dye"},
                  {"initial.dye", "inside"},
                  {"initial.magnetic_x", "0.4 * sqrt(R) * V"},
                  {"initial.magnetic_y", "0.2 * sqrt(R) * V"},
                  {"initial.magnetic_z", "0.1 * sqrt(R) * V"}};
  expect_same_in_all_units(gas, gas_blast + keys, [](Units u) {
    const double field = std::sqrt(u.density) * u.speed;
    return std::vector{u.density, u.speed, u.speed, u.speed,         field * field,
                       field,     field,   field,   field / u.speed, 1.0};
  });
}

TEST(Units, DoNotMatterToAGas) {
  expect_same_in_all_units(gas, gas_blast, [](Units u) {
    return std::vector{u.density, u.speed, u.speed, u.density * u.speed * u.speed};
  });
}

TEST(Units, DoNotMatterToASolid) {
  const Keys keys =
      blast +
      Keys{{"equation.name", "elastic"},     {"material.density", "R * (y < L / 2 ? 1 : 2)"},
           {"material.cp", "2 * V"},         {"material.cs", "V"},
           {"refine.variable", "stress_xx"}, {"initial.velocity_x", "V * inside"}};
  expect_same_in_all_units(gas, keys, [](Units u) {
    const double stress = u.density * u.speed * u.speed;
    return std::vector{u.speed, u.speed, stress, stress, stress};
  });
}

TEST(Units, RoundOffInAVariableThatIsZeroRefinesNothing) {
  const Summary summary = solve("vortex", {{"mesh.cells", "9 2"},
                                           {"define.dy", "0"},
                                           {"exact.velocity_y", "0"},
                                           {"refine.levels", "1"},
                                           {"refine.variable", "velocity_y"}});
  EXPECT_EQ(summary.cells, 18);
}

TEST(Units, AnAbsoluteToleranceCountsAsItIsGiven) {
  const auto troubled = [](const char* amplitude, const char* tolerance) {
    return solve("advection", {{"refine.levels", "0"},
                               {"scheme.limiter", "on"},
                               {"limiter.absolute", tolerance},
                               {"exact.u", fmt::format("{} * (x < 0.43)", amplitude)},
                               {"time.steps", "20"}})
        .troubled_cells_max;
  };
  EXPECT_GT(troubled("1", "1e-4"), 0);
  EXPECT_EQ(troubled("1e-6", "1e-4"), 0);
  EXPECT_EQ(troubled("1e-6", "auto"), troubled("1", "auto"));
}

}  // namespace
}  // namespace tacet::testing
