#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "physics/gas/euler.hpp"
#include "support/primitive_form.hpp"
#include "support/riemann.hpp"
#include "support/solve.hpp"

// A run checks density and pressure at every node and subcell after every step, and fails if one
// is not positive. So each run that ends has been positive throughout.
namespace tacet::testing {
namespace {

struct Tube {
  Gas left;
  Gas right;
  double end;
  std::vector<double> plateaus;  ///< Places in the middle of them.
};
const Tube sod{{1, 0, 1}, {0.125, 0, 0.1}, 0.25, {0.6, 0.84}};
const Tube near_vacuum{{1, -2, 0.4}, {1, 2, 0.4}, 0.15, {}};
const Tube strong_blast{{1, 0, 1000}, {1, 0, 0.01}, 0.012, {0.55, 0.763}};

struct Layout {
  int dimension;
  int axis;
  int degree;
  int levels;
  const char* method = "ader-dg";
};

/// Samples at 0.0005, 0.0015, ...
std::vector<Gas> solve_tube(const Tube& tube, const Layout& layout, int cells) {
  const char x = "xyz"[layout.axis];
  const auto along = [&](auto on_axis, auto elsewhere) {
    std::vector<std::string> words(layout.dimension, fmt::format("{}", elsewhere));
    words[layout.axis] = fmt::format("{}", on_axis);
    return fmt::format("{}", fmt::join(words, " "));
  };
  const auto jump = [&](double Gas::*value) {
    return fmt::format("{} < 0.5 ? {} : {}", x, tube.left.*value, tube.right.*value);
  };
  const std::string velocity = fmt::format("velocity_{}", x);
  Columns line =
      RecordedRun(gas, {{"mesh.cells", along(cells, 1)},
                        {fmt::format("boundary.{}_lower", x), "outflow"},
                        {fmt::format("boundary.{}_upper", x), "outflow"},
                        {"initial.density", jump(&Gas::density)},
                        {"initial." + velocity, jump(&Gas::velocity)},
                        {"initial.pressure", jump(&Gas::pressure)},
                        {"scheme.method", layout.method},
                        {"scheme.degree", std::to_string(layout.degree)},
                        {"refine.levels", std::to_string(layout.levels)},
                        {"refine.variable", "density"},
                        {"time.end", fmt::format("{}", tube.end)},
                        {"output.line", along(0.0005, 0.4) + ' ' + along(0.9995, 0.4) + " 1000"}})
          .csv("line.csv");
  std::vector<Gas> profile;
  for (int i = 0; i < 1000; ++i)
    profile.push_back({line["density"].at(i), line[velocity].at(i), line["pressure"].at(i)});
  return profile;
}

Gas exact_at(const Tube& tube, int sample) {
  return ExactRiemann(tube.left, tube.right).at(((sample + 0.5) / 1000 - 0.5) / tube.end);
}

double l1_error(const Tube& tube, const std::vector<Gas>& profile) {
  double sum = 0;
  for (int i = 0; i < 1000; ++i)
    sum += std::abs(profile[i].density - exact_at(tube, i).density) / 1000;
  return sum;
}

void expect_tubes_right(const Layout& layout, int cells) {
  for (const Tube* tube : {&sod, &near_vacuum, &strong_blast}) {
    SCOPED_TRACE(fmt::format("to t = {}, axis {}, degree {}, {} levels", tube->end, layout.axis,
                             layout.degree, layout.levels));
    const std::vector<Gas> fine = solve_tube(*tube, layout, cells);
    // Four times as fine: the few subcells that the start heats swell to fill the near vacuum, and
    // their share of its error does not fall with every halving.
    EXPECT_LT(l1_error(*tube, fine), 0.7 * l1_error(*tube, solve_tube(*tube, layout, cells / 4)));
    for (const double place : tube->plateaus) {
      const int sample = static_cast<int>(1000 * place);
      for (const auto value : {&Gas::density, &Gas::velocity, &Gas::pressure}) {
        EXPECT_NEAR(fine[sample].*value / exact_at(*tube, sample).*value, 1, 0.01)
            << "at " << place;
      }
    }
  }
}

TEST(Shocks, TheExactSolverHasTorosStarValues) {
  EXPECT_NEAR(ExactRiemann(sod.left, sod.right).star_pressure, 0.3031302, 1e-7);
  EXPECT_NEAR(exact_at(sod, 600).density, 0.4263194, 1e-7);
  EXPECT_NEAR(exact_at(sod, 840).density, 0.2655737, 1e-7);
  EXPECT_NEAR(exact_at(near_vacuum, 500).density, 0.02185212, 1e-8);
  EXPECT_NEAR(exact_at(strong_blast, 763).velocity, 19.59745, 1e-5);
  EXPECT_NEAR(exact_at(strong_blast, 763).density, 5.999241, 1e-6);
}

TEST(Shocks, ThePrimitiveFormIsThatOfTheFlux) {
  for (int axis = 0; axis < 3; ++axis)
    expect_primitive_form_of_flux(Euler<3>({{"gamma", {1.4}}, {"gravity", {0, 0, 0}}}), axis);
}

TEST(LongShocks, TubesAlongEachAxisAtLowDegree) {
  for (const Layout& layout :
       {Layout{2, 0, 1, 0}, {2, 1, 2, 0}, {3, 2, 1, 0}, {3, 0, 1, 0}, {3, 1, 1, 0}})
    expect_tubes_right(layout, 400);
}

TEST(LongShocks, TubesAtHighDegree) {
  expect_tubes_right({2, 0, 5, 0}, 140);
  expect_tubes_right({2, 1, 9, 0}, 80);
}

TEST(LongShocks, ATroubledCellDoesNotMakeItsNeighboursRing) {
  const std::vector<Gas> profile = solve_tube(strong_blast, {2, 0, 9, 0}, 80);
  for (int i = 400; i < 700; ++i)
    ASSERT_NEAR(profile[i].velocity / exact_at(strong_blast, i).velocity, 1, 0.003) << i;
}

TEST(LongShocks, TubesOnAnAdaptiveMesh) {
  expect_tubes_right({2, 0, 2, 1}, 96);  // the jump lies on a face of the coarse mesh too
  expect_tubes_right({2, 1, 5, 1}, 48);
}

TEST(LongShocks, TubesByFiniteVolumes) {
  expect_tubes_right({2, 0, 3, 0, "muscl-hancock"}, 200);
  expect_tubes_right({2, 1, 2, 0, "godunov"}, 800);
}

TEST(Shocks, MirroredTubesGiveMirroredResults) {
  for (const Tube* tube : {&sod, &near_vacuum, &strong_blast}) {
    const Layout layout{2, 0, 2, tube == &sod ? 1 : 0};
    const std::vector<Gas> one = solve_tube(*tube, layout, 21);
    const std::vector<Gas> other =
        solve_tube({tube->right.mirrored(), tube->left.mirrored(), tube->end, {}}, layout, 21);
    for (int i = 0; i < 1000; ++i)
      ASSERT_NEAR(one[i].density, other[999 - i].density, 1e-9) << tube->end << ", sample " << i;
  }
}

TEST(Shocks, APlaneShockStaysPlane) {
  for (const char* method : {"ader-dg", "muscl-hancock"}) {
    const RecordedRun run("sod", {{"mesh.cells", "20 2"},
                                  {"mesh.upper", "1 0.1"},
                                  {"scheme.method", method},
                                  {"initial.pressure", "x < 0.5 ? 30 : 0.1"},
                                  {"output.line", ""},
                                  {"time.end", "0.04"}});
    for (const auto& node : run.nodes()) ASSERT_NEAR(node.primitive[2], 0, 1e-11) << method;
  }
}

/// Where the density first rises above 2, seen from outside along a ray.
double shock_radius(const std::vector<RecordedRun::Node>& nodes, const Point& ray) {
  double radius = 0;
  for (const auto& node : nodes) {
    const auto [x, y, z] = node.position;
    const double r = std::hypot(x, y, z);
    const double cosine =
        (x * ray[0] + y * ray[1] + z * ray[2]) / (r * std::hypot(ray[0], ray[1], ray[2]));
    if (cosine > 0.99 && node.primitive[0] > 2) radius = std::max(radius, r);
  }
  return radius;
}

TEST(LongShocks, SedovsBlastHasItsRadiusAndItsSymmetry) {
  for (const double time : {0.1, 0.4}) {
    const RecordedRun run("sedov2d", {{"mesh.cells", "21 21"},
                                      {"time.local", "off"},
                                      {"refine.levels", "1"},
                                      {"define.width", "0.04"},
                                      {"time.end", fmt::format("{}", time)}});
    const auto nodes = run.nodes();
    for (const Point& ray : {Point{1, 0, 0}, {0, -1, 0}, {-1, 1, 0}, {2, 1, 0}}) {
      EXPECT_NEAR(shock_radius(nodes, ray) / (1.004 * std::sqrt(time)), 1, 0.03) << time;
    }
    std::array<double, 3> moments{};
    for (const auto& node : nodes) {
      const auto [x, y, z] = node.position;
      const double mass = node.volume * node.primitive[0];
      moments = {moments[0] + mass * x, moments[1] + mass * y, moments[2] + mass * (x * x - y * y)};
    }
    EXPECT_THAT(moments, ::testing::Each(::testing::DoubleNear(0, 1e-9)));
    EXPECT_LT(drift_of(run.summary()), 1e-12);
  }
  const RecordedRun sphere("sedov3d",
                           {{"mesh.cells", "6 6 6"}, {"time.end", "0.3"}, {"run.workers", "2"}});
  for (const Point& ray : {Point{1, 0, 0}, {0, 0, 1}, {1, 1, 1}}) {
    EXPECT_NEAR(shock_radius(sphere.nodes(), ray) / (1.033 * std::pow(0.3, 0.4)), 1, 0.04);
  }
}

TEST(Shocks, ABlastIntoNearVacuumCrossesARefinementBoundary) {
  for (const char* region : {"x^2 + y^2 < 0.3^2", "x > 0.35"}) {
    const RecordedRun run("sedov2d", {{"mesh.cells", "9 9"},
                                      {"time.local", "off"},
                                      {"boundary.all", "periodic"},
                                      {"refine.levels", "1"},
                                      {"refine.variable", ""},
                                      {"refine.region", region},
                                      {"scheme.degree", "2"},
                                      {"time.end", "0.12"},
                                      {"initial.density", "x^2 + y^2 < 0.04 ? 1 : 1e-6"},
                                      {"initial.pressure", "x^2 + y^2 < 0.04 ? 1 : 1e-9"}});
    EXPECT_EQ(run.summary().mesh_changes, 0);
    EXPECT_LT(drift_of(run.summary()), 1e-12);
    EXPECT_TRUE(std::ranges::any_of(run.nodes(), [](const auto& node) {
      return node.position[0] > 0.45 && node.primitive[0] > 1e-4;
    }));
  }
}

TEST(LongShocks, TheLimiterLeavesTheResolvedVortexAlone) {
  for (const char* degree : {"2", "3", "5"}) {
    const Keys keys{{"scheme.degree", degree}};
    const Summary limited = solve("vortex", keys + Keys{{"scheme.limiter", "on"}});
    EXPECT_EQ(limited.troubled_cells_max, 0) << degree;
    EXPECT_EQ(limited.checksum, solve("vortex", keys + Keys{{"scheme.flux", "hllc"}}).checksum)
        << degree;
  }
  EXPECT_EQ(solve("vortex-refined", {{"scheme.limiter", "on"}}).troubled_cells_max, 0);
}

TEST(Shocks, AJumpStartsOnSubcellsAndItsCellReturnsToDg) {
  const RecordedRun run("advection", {{"mesh.cells", "11 1"},
                                      {"refine.levels", "0"},
                                      {"scheme.limiter", "on"},
                                      {"exact.u", ""},
                                      {"initial.u", "x < 0.5"},
                                      {"equation.velocity", "1 0"},
                                      {"boundary.all", "inflow"},
                                      {"boundary.x_upper", "outflow"},
                                      {"inflow.u", "1"},
                                      {"time.end", "1.2"}});
  const std::vector<double> troubled = run.csv("integrals.csv")["troubled_cells"];
  EXPECT_EQ(troubled.front(), 1);
  EXPECT_EQ(troubled.back(), 0);
  EXPECT_EQ(count(troubled), run.summary().steps + 1);
  for (const auto& node : run.nodes()) EXPECT_NEAR(node.primitive[0], 1, 1e-3);
}

TEST(Shocks, AJetEntersThroughPartOfAWall) {
  const Summary summary = solve("sod", {{"mesh.cells", "8 8"},
                                        {"mesh.upper", "1 1"},
                                        {"boundary.all", "wall"},
                                        {"boundary.x_upper", "wall"},
                                        {"boundary.x_lower", "abs(y - 0.5) < 0.25 ? inflow : wall"},
                                        {"initial.density", "1"},
                                        {"initial.pressure", "0.01"},
                                        {"inflow.density", "2"},
                                        {"inflow.velocity_x", "20"},
                                        {"inflow.pressure", "1"},
                                        {"time.end", "0.02"}});
  EXPECT_NEAR(summary.final_totals[0] - summary.initial_totals[0], 2 * 20 * 0.5 * 0.02, 0.01);
}

TEST(Shocks, AnInflowThatStartsLaterStillBoundsTheStep) {
  for (const char* method : {"ader-dg", "muscl-hancock"}) {
    for (const auto& [velocity, pressure, mass] :
         {std::tuple{"10 * min(1, t / 0.01)", "1e-4", 0.45}, {"t > 0.02 ? 15 : 0", "1", 0.45}}) {
      const Summary summary = solve("sod", {{"mesh.cells", "20 1"},
                                            {"mesh.upper", "1 1"},
                                            {"scheme.method", method},
                                            {"boundary.x_lower", "inflow"},
                                            {"initial.density", "1"},
                                            {"initial.pressure", pressure},
                                            {"inflow.density", "1"},
                                            {"inflow.pressure", pressure},
                                            {"inflow.velocity_x", velocity},
                                            {"time.end", "0.05"}});
      EXPECT_NEAR(summary.final_totals[0] - summary.initial_totals[0], mass, 0.02)
          << method << velocity;
    }
  }
}

}  // namespace
}  // namespace tacet::testing
