// Maps that bend every face, and leave the domain a periodic box. So its exact solutions hold.
#include "combinations/draw.hpp"
#include "support/oblique_waves.hpp"

namespace tacet::testing {
namespace {

/// For a box from 0 to these lengths.
Keys twist(const std::vector<std::string>& lengths) {
  const int d = count(lengths);
  const auto phase = [&](int axis) {
    return text("2 * pi * {} / ({})", "xyz"[axis % d], lengths[axis % d]);
  };
  Keys keys;
  for (int axis = 0; axis < d; ++axis)
    keys[text("map.{}", "xyz"[axis])] =
        text("{} + 0.0{} * ({}) * sin({} + 1) * cos({} + {})", "xyz"[axis], 3 + axis, lengths[axis],
             phase(axis + 1), phase(axis + 2), axis);
  return keys;
}

Keys twisted_cube() {
  return twist({"1", "1", "1"}) +
         Keys{{"mesh.cells", "3 3 3"},
              {"scheme.degree", "2"},
              {"refine.levels", "1"},
              {"refine.region", "(x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2 < 0.01"},
              {"time.steps", "3"}};
}

TEST(Twisted, AUniformStateStaysUniformAcrossHangingFacesAndTroubledCells) {
  // With no tolerance, round-off troubles cells.
  const Keys stream =
      twisted_cube() + Keys{{"limiter.absolute", "1e-30"}, {"limiter.relative", "1e-30"},
                            {"initial.density", "1"},      {"initial.pressure", "1"},
                            {"initial.velocity_x", "0.5"}, {"initial.velocity_y", "-0.3"},
                            {"initial.velocity_z", "0.2"}};
  const std::array wanted{1.0, 0.5, -0.3, 0.2, 1.0};
  for (const Keys& keys : {Keys{}, {{"time.local", "on"}}, {{"scheme.method", "muscl-hancock"}}}) {
    const RecordedRun run(gas, stream + keys);
    EXPECT_EQ(run.summary().cells_per_level.size(), 2);
    EXPECT_EQ(run.summary().troubled_cells_max > 0, !keys.contains("scheme.method"));
    double most = 0;
    for (const auto& node : run.nodes()) {
      for (int v = 0; v < count(wanted); ++v)
        most = std::max(most, std::abs(node.primitive[v] - wanted[v]));
    }
    EXPECT_LT(most, 1e-13) << as_options(keys);
  }
}

TEST(Twisted, AUniformStressAndFieldStayUniform) {
  const Keys stress{{"equation.name", "elastic"}, {"scheme.limiter", "off"},
                    {"material.density", "1"},    {"material.cp", "2"},
                    {"material.cs", "1"},         {"exact.velocity_y", "1"},
                    {"exact.stress_xx", "2"},     {"exact.stress_yz", "-1"}};
  const Keys field{{"equation.name", "mhd"},    {"exact.density", "1"},
                   {"exact.pressure", "1"},     {"exact.velocity_z", "0.4"},
                   {"exact.magnetic_x", "0.6"}, {"exact.magnetic_y", "-0.3"}};
  for (const Keys& keys : {stress, field}) {
    const Summary summary = solve(gas, twisted_cube() + keys);
    EXPECT_LT(std::ranges::max(summary.errors, {}, &Norms::linf).linf, 2e-13) << as_options(keys);
  }
}

void check_totals_and_bits(Draw draw) {
  const bool is_3d = draw.one_in(4);
  const std::string square = is_3d ? "(x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2" : "(x-0.5)^2 + (y-0.5)^2";
  Keys keys = draw.scheme(1, square + " < 0.01") + twist(std::vector<std::string>(2 + is_3d, "1")) +
              Keys{{"equation.name", draw.among({"euler", "mhd"})},
                   {"equation.tracers", "dye"},
                   {"mesh.cells", is_3d ? "3 3 3" : "6 5"},
                   {"scheme.predictor", "ladder"},
                   {"time.end", "0.03"},
                   {"initial.dye", "x < 0.41"},
                   {"initial.density", square + " < 0.05 ? 2 : 1"},
                   {"initial.pressure", square + " < 0.05 ? 5 : 1"},
                   {"initial.velocity_x", text("{}", draw.between(-1, 1))}};
  if (is_3d) keys["scheme.degree"] = draw.among({"1", "2"});
  if (keys["equation.name"] == "mhd") keys["initial.magnetic_y"] = "0.5";
  if (keys.contains("refine.levels") && !is_3d && draw.one_in(2))
    keys =
        keys + Keys{{"refine.region", ""}, {"refine.variable", "density"}, {"refine.every", "2"}};
  SCOPED_TRACE(as_options(keys));
  const Summary summary = solve(gas, keys);
  Summary conserved = summary;
  if (keys["equation.name"] == "mhd") conserved.final_totals[8] = 0;  // the cleaner is damped
  EXPECT_LT(drift_of(conserved), 1e-13);
  const Keys tasks{{"run.engine", "starpu"}, {"run.workers", "2"}, {"run.cells_per_task", "7"}};
  EXPECT_EQ(solve(gas, keys + tasks).checksum, summary.checksum);
}

TEST(Twisted, ABlastKeepsItsTotalsAndItsBits) { for_each_seed(0, 1, check_totals_and_bits); }

TEST(LongTwisted, ABlastKeepsItsTotalsAndItsBits) { for_each_seed(100, 10, check_totals_and_bits); }

/// Of the largest error among some first variables.
double order_of(const std::string& name, const Keys& keys, std::array<const char*, 2> cells,
                int variables = max_fields) {
  const auto error = [&](int i) {
    const Summary summary = solve(name, keys + Keys{{"mesh.cells", cells[i]}});
    const auto first = std::span(summary.errors).first(std::min(variables, count(summary.errors)));
    return std::ranges::max(first, {}, &Norms::l1).l1;
  };
  return std::log2(error(0) / error(1));
}

TEST(LongTwisted, SmoothSolutionsConvergeAtOrderPPlusOne) {
  for (const int degree : {1, 2, 3, 4}) {
    SCOPED_TRACE(degree);
    const Keys scheme{{"scheme.degree", std::to_string(degree)}, {"time.end", "0.2"}};
    const Keys wide{{"mesh.upper", "16 16"},
                    {"define.dx", "x - t - 8"},
                    {"define.dy", "y - t - 8"}};  // so that its tails are below the error
    EXPECT_GT(order_of("vortex", scheme + wide + twist({"16", "16"}), {"32 32", "64 64"}),
              degree + 0.6);
    EXPECT_GT(order_of("alfven-wave",
                       scheme + Keys{{"scheme.flux", "hlld"}} + twist({"sqrt(5)", "sqrt(5)/2"}),
                       {"16 8", "32 16"}),
              degree + 0.6);
    EXPECT_GT(order_of("plane-wave", scheme + twist({"1", "1"}), {"12 12", "24 24"}), degree + 0.6);
    const Keys upright{{"map.y", "y + 0.05 * sin(2 * pi * x) * cos(2 * pi * y)"}};
    EXPECT_GT(order_of("plane-wave", scheme + upright, {"12 12", "24 24"}), degree + 0.6);
  }
  const Keys volumes{{"scheme.method", "muscl-hancock"}, {"time.end", "0.2"}};
  EXPECT_GT(order_of("vortex", volumes + twist({"10", "10"}), {"12 12", "24 24"}), 1.7);
}

TEST(LongTwisted, ElasticWavesConvergeIn3D) {
  const Keys waves = oblique_waves + Keys{{"time.end", "0.05"}};
  const Keys upright{{"map.z", "z + 0.04 * sin(2 * pi * (x + z)) * cos(2 * pi * y)"}};
  const std::array cells{"5 5 5", "10 10 10"};
  EXPECT_GT(order_of("plane-wave", waves + upright, cells), 3.7);
  // Normals that close are exact only to order p here. That shows in stresses that no wave carries.
  const Keys twisted = waves + twist({"1", "1", "1"});
  EXPECT_GT(order_of("plane-wave", twisted, cells, 3), 3.7);
  EXPECT_GT(order_of("plane-wave", twisted, cells), 2.9);
}

}  // namespace
}  // namespace tacet::testing
