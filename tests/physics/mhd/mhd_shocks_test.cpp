// Magnetohydrodynamics with shocks, and the flux between them.
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <random>

#include "physics/mhd/mhd.hpp"
#include "support/primitive_form.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

using MhdPoint = std::array<double, 9>;
const Mhd<3> plasma({{"gamma", {5.0 / 3}}, {"gravity", {0, 0, 0}}});

MhdPoint hlld(const MhdPoint& w_left, const MhdPoint& w_right, int axis) {
  const MhdPoint left = plasma.from_primitive(w_left);
  const MhdPoint right = plasma.from_primitive(w_right);
  return plasma.sharp_flux(left, plasma.flux(left, axis), right, plasma.flux(right, axis), axis, 1);
}

TEST(Mhd, HlldKeepsContactsAndRotationsSharp) {
  std::mt19937 random(17);
  const auto any = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  for (int trial = 0; trial < 300; ++trial) {
    const int axis = trial % 3;
    const int first = (axis + 1) % 3;
    const int second = (axis + 2) % 3;
    MhdPoint left{any(0.1, 2),  any(-1, 1), any(-1, 1), any(-1, 1),
                  any(0.01, 2), any(-2, 2), any(-2, 2), any(-2, 2)};
    MhdPoint right = left;
    double speed = left[1 + axis];
    if (trial % 2 == 0) {
      right[0] = any(0.1, 2);
    } else {
      const double way = trial % 4 == 1 ? 1 : -1;
      speed += way * left[5 + axis] / std::sqrt(left[0]);
      right[5 + first] = -left[5 + second];
      right[5 + second] = left[5 + first];
      for (const int i : {first, second})
        right[1 + i] -= way * (right[5 + i] - left[5 + i]) / std::sqrt(left[0]);
    }
    const MhdPoint upwind = plasma.flux(plasma.from_primitive(speed > 0 ? left : right), axis);
    ASSERT_THAT(hlld(left, right, axis), ::testing::Pointwise(::testing::DoubleNear(1e-11), upwind))
        << trial;
  }
}

/// After Dai and Woodward: density, velocity, By and Bz times the root of 4 pi, pressure, and the
/// speed of the right edge.
constexpr std::array<std::array<double, 8>, 8> ryu_jones{
    {{1.08, 1.2, 0.01, 0.5, 3.6, 2, 0.95, -0.95787},
     {1.4903, 0.60588, 0.11235, 0.55686, 5.0987, 2.8326, 1.6558, 0.14372},
     {1.4903, 0.60588, 0.22157, 0.30125, 5.5713, 1.7264, 1.6558, 0.25968},
     {1.6343, 0.57538, 0.047601, 0.24734, 5.0074, 1.5517, 1.9317, 0.57538},
     {1.4735, 0.57538, 0.047601, 0.24734, 5.0074, 1.5517, 1.9317, 0.90211},
     {1.3090, 0.53432, -0.18411, 0.17554, 5.7083, 1.7689, 1.5844, 1.02744},
     {1.3090, 0.53432, -0.094572, -0.047286, 5.3452, 2.6726, 1.5844, 2.2638},
     {1, 0, 0, 0, 4, 2, 1, 1e9}}};

MhdPoint ryu_jones_at(double speed, int axis) {
  const auto& row = *std::ranges::find_if(ryu_jones, [=](const auto& r) { return speed < r[7]; });
  MhdPoint w{row[0], 0, 0, 0, row[6]};
  for (int i = 0; i < 3; ++i) {
    const int to = i == 0 ? axis : (i == axis ? 0 : i);  // a mirror swaps x and the axis
    w[1 + to] = row[1 + i];
    w[5 + to] = (i == 0 ? 2 : row[3 + i]) / std::sqrt(4 * std::numbers::pi);
  }
  return w;
}

/// On 73 cells of 7 subcells, with the jump on a face.
double error_of_ryu_jones(int axis, int dimension) {
  const char along = "xyz"[axis];
  const auto list = [&](const char* on_axis, const char* across) {
    std::vector<std::string> values(dimension, across);
    values[axis] = on_axis;
    return fmt::format("{}", fmt::join(values, " "));
  };
  Keys keys{{"equation.gamma", "5/3"},
            {"mesh.cells", list("73", "1")},
            {"mesh.lower", list("-36/73", "0")},
            {"mesh.upper", list("37/73", "1")},
            {"boundary.x_lower", ""},
            {"boundary.x_upper", ""},
            {"time.end", "0.2"},
            {"output.line", fmt::format("{} {} 511", list("-36/73+0.5/511", "0.5"),
                                        list("37/73-0.5/511", "0.5"))}};
  for (const char* end : {"lower", "upper"})
    keys[fmt::format("boundary.{}_{}", along, end)] = "outflow";
  const std::vector<std::string> names = Mhd<3>::describe().primitive;
  for (int v = 0; v < 8; ++v)
    keys["initial." + names[v]] =
        fmt::format("{} < 0 ? {} : {}", along, ryu_jones_at(-9, axis)[v], ryu_jones_at(9, axis)[v]);
  const Columns line = RecordedRun("brio-wu", keys).csv("line.csv");
  MhdPoint errors{};
  for (int i = 0; i < 511; ++i) {
    MhdPoint w{};
    for (int v = 0; v < 8; ++v) w[v] = line.at(names[v])[i];
    const MhdPoint exact = plasma.from_primitive(ryu_jones_at(line.at({along})[i] / 0.2, axis));
    for (int v = 0; v < 8; ++v) errors[v] += std::abs(plasma.from_primitive(w)[v] - exact[v]) / 511;
  }
  return std::sqrt(std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0));
}

TEST(Mhd, ThePrimitiveFormIsThatOfTheFlux) {
  const Mhd<3> drifting({{"gamma", {1.4}}, {"gravity", {0, 0, 0}}, {"drift", {0.3, -0.2, 0.1}}});
  for (int axis = 0; axis < 3; ++axis)
    expect_primitive_form_of_flux(drifting, axis, Mhd<3>::cleaning, Mhd<3>::magnetic + axis);
}

TEST(LongMhd, TheTubeOfRyuAndJonesIsRightAlongEachAxis) {
  const double along_x = error_of_ryu_jones(0, 2);
  EXPECT_LT(along_x, 0.01);
  EXPECT_NEAR(error_of_ryu_jones(1, 2), along_x, 1e-9);
  EXPECT_LT(error_of_ryu_jones(2, 3), 0.01);
}

double drift_without_cleaner(Summary summary) {
  summary.final_totals[Mhd<2>::cleaning] = 0;
  return drift_of(summary);
}

TEST(LongMhd, OrszagTangKeepsItsSymmetryAndTotalsAndABoundedDivergence) {
  const RecordedRun run("orszag-tang", {{"mesh.cells", "16 16"}});
  EXPECT_LT(drift_without_cleaner(run.summary()), 1e-13);
  const auto key = [](const Point& x, double sign) {
    return std::pair(std::lround(sign * 1e7 * x[0]), std::lround(sign * 1e7 * x[1]));
  };
  std::map<std::pair<long, long>, double> density;
  for (const auto& node : run.nodes()) density[key(node.position, 1)] = node.primitive[0];
  for (const auto& node : run.nodes())
    ASSERT_NEAR(density.at(key(node.position, -1)), node.primitive[0], 1e-9);

  const RecordedRun longer("orszag-tang", {{"mesh.cells", "16 16"}, {"time.end", "3"}});
  const std::vector<double> errors = longer.csv("integrals.csv").at("divergence_error");
  EXPECT_LT(errors.front(), 1e-14);
  EXPECT_LT(std::ranges::max(errors), 0.04);
  EXPECT_LT(errors.back(), 0.8 * std::ranges::max(errors));
  EXPECT_EQ(longer.summary().figures.at(0).value, errors.back());
}

TEST(Mhd, ADivergenceIsMeasuredWarnedOfAndCleanedAway) {
  const Keys monopoles{{"mesh.cells", "4 4"},
                       {"initial.velocity_x", "0"},
                       {"initial.velocity_y", "0"},
                       {"initial.magnetic_x", "0.01 * sin(2 * pi * x)"},
                       {"initial.magnetic_y", "0.01"},
                       {"scheme.limiter", "off"},
                       {"time.end", "3"}};
  const RecordedRun run("orszag-tang", monopoles);
  const std::vector<double> errors = run.csv("integrals.csv").at("divergence_error");
  EXPECT_NEAR(errors.front(), 2 * std::numbers::pi / 16 / std::sqrt(3), 1e-3);
  EXPECT_LT(errors.back(), 1e-3 * errors.front());
  const auto is_warned_of = ::testing::Contains(::testing::HasSubstr("has a divergence"));
  EXPECT_THAT(run.summary().warnings, is_warned_of);
  EXPECT_THAT(solve("brio-wu", {{"initial.magnetic_x", "x < 0 ? 0.75 : 0.5"}, {"time.steps", "1"}})
                  .warnings,
              is_warned_of);
}

TEST(LongMhd, ABlastInAStrongFieldStaysPositiveWithoutShortSteps) {
  const Keys closed{{"mesh.cells", "15 15"}, {"boundary.all", "periodic"}};
  const Keys along_x{{"initial.magnetic_x", "field"}, {"initial.magnetic_y", "0"}};
  for (const Keys& keys : {Keys{}, along_x, along_x + Keys{{"define.beta", "2.5e-4"}},
                           along_x + Keys{{"scheme.method", "muscl-hancock"}},
                           Keys{{"mesh.cells", "7 7"},
                                {"refine.levels", "1"},
                                {"refine.variable", "density"},
                                {"time.local", "on"}},
                           Keys{{"mesh.cells", "7 7 7"},
                                {"mesh.lower", "-0.5 -0.5 -0.5"},
                                {"mesh.upper", "0.5 0.5 0.5"},
                                {"scheme.degree", "2"},
                                {"define.inside", "x^2 + y^2 + z^2 < 0.02"}}}) {
    const RecordedRun run("magnetic-blast", closed + keys);
    EXPECT_LE(run.summary().steps_redone, 1);
    EXPECT_LT(drift_without_cleaner(run.summary()), 1e-13);
    for (const auto& node : run.nodes())
      ASSERT_GT(std::min(node.primitive[0], node.primitive[4]), 0);
  }
}

TEST(Mhd, WithoutAFieldTheResultsAreEulers) {
  const Keys blast{{"equation.gamma", "1.4"},
                   {"equation.gravity", "0.3 -1"},
                   {"mesh.cells", "7 6"},
                   {"initial.density", "(x - 0.5)^2 + (y - 0.4)^2 < 0.05 ? 1 : 0.125"},
                   {"initial.pressure", "(x - 0.5)^2 + (y - 0.4)^2 < 0.05 ? 1 : 0.1"},
                   {"initial.velocity_x", "2"},
                   {"time.end", "0.1"}};
  for (const Keys& keys :
       {Keys{}, Keys{{"scheme.flux", "rusanov"}}, Keys{{"scheme.method", "muscl-hancock"}}}) {
    const auto euler = RecordedRun(gas, blast + keys).nodes();
    const auto mhd = RecordedRun(gas, blast + keys + Keys{{"equation.name", "mhd"}}).nodes();
    ASSERT_EQ(mhd.size(), euler.size());
    for (int i = 0; i < count(mhd); ++i) {
      for (int v = 0; v < 4; ++v)
        ASSERT_NEAR(mhd[i].primitive[v < 3 ? v : 4], euler[i].primitive[v], 1e-10);
    }
  }
}

/// Quirk's test, with a field along the front that lets the flux keep some or all of the shear.
TEST(LongMhd, AStrongShockDoesNotBuckle) {
  for (const std::string field : {"0", "0.1", "0.3", "1"}) {
    for (const auto& [method, degree] :
         {std::pair{"ader-dg", "3"}, {"muscl-hancock", "2"}, {"godunov", "2"}}) {
      const RecordedRun run(gas,
                            {{"equation.name", "mhd"},
                             {"equation.gamma", "1.4"},
                             {"mesh.cells", "30 2"},
                             {"mesh.upper", "20 1"},
                             {"scheme.method", method},
                             {"scheme.degree", degree},
                             {"boundary.x_lower", "inflow"},
                             {"boundary.x_upper", "outflow"},
                             {"initial.density", "x < 1 ? 8.2963 : 1.4 + 1e-6 * sin(1e4 * y^2)"},
                             {"initial.velocity_x", "x < 1 ? 16.625 : 0"},
                             {"initial.pressure", "x < 1 ? 466.5 : 1"},
                             {"initial.magnetic_y", field + " * (x < 1 ? 5.926 : 1)"},
                             {"time.end", "0.9"}});
      double across = 0;
      for (const auto& node : run.nodes()) across = std::max(across, std::abs(node.primitive[2]));
      EXPECT_LT(across, 1e-4) << method << " in a field of " << field;
    }
  }
}

}  // namespace
}  // namespace tacet::testing
