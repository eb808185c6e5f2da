// A blast in a gas or a plasma, with tracers, gravity, a source and any sides.
#include "combinations/draw.hpp"

namespace tacet::testing {
namespace {

class DrawnFlow {
 public:
  explicit DrawnFlow(Draw draw)
      : d_(draw.one_in(6) ? 3 : 2),
        is_plasma_(draw.one_in(2)),
        keys_(draw.scheme(1, "r2 < 0.0123")) {
    const bool has_jumps = !draw.one_in(4);
    const auto list = [&](auto word) {
      std::string words;
      for (int axis = 0; axis < d_; ++axis) words += word(axis) + ' ';
      return words;
    };
    keys_ =
        keys_ + Keys{{"equation.name", is_plasma_ ? "mhd" : "euler"},
                     {"equation.tracers", "fuel ash air metal"},
                     {"mesh.cells", list([&](int) {
                        return std::to_string(d_ == 2 ? 4 + draw.below(4) : 2 + draw.below(2));
                      })},
                     {"mesh.upper", list([](int) -> std::string { return "L"; })},
                     {"scheme.limiter", has_jumps || draw.one_in(2) ? "on" : "off"},
                     {"time.end", "0.1 * L / V"},
                     {"define.u", text("(S > 0 ? x / L : 1 - x / L) - {}", draw.between(0.4, 0.6))},
                     {"define.w", text("y / L - {}", draw.between(0.4, 0.6))},
                     {"define.r2", d_ == 2 ? "u^2 + w^2" : "u^2 + w^2 + (z / L - 0.47)^2"},
                     {"define.bump", has_jumps ? "r2 < 0.071" : "0.3 * exp(-9 * r2)"},
                     {"initial.density", text("R * (1 + {} * bump)", draw.between(-0.8, 3))},
                     {"initial.pressure", text("R * V^2 * (1 + {} * bump)", draw.between(0, 4))},
                     {"initial.velocity_x", text("S * V * {}", draw.between(-1.5, 1.5))},
                     {"initial.velocity_y", text("V * {}", draw.between(-0.5, 0.5))},
                     {"initial.ash", "r2 < 0.071"},
                     {"initial.fuel", "r2 >= 0.071 && u + 1.3 * w > 0.0517"},
                     {"initial.air", "r2 >= 0.071 && u + 1.3 * w <= 0.0517"},
                     {"initial.metal", "abs(u) < 0.2071 ? 0.02 : 1e-6"}};
    if (d_ == 3) keys_["scheme.degree"] = draw.among({"1", "2"});
    if (draw.one_in(3)) keys_["scheme.flux"] = "rusanov";
    if (keys_.contains("refine.levels") && draw.one_in(2))
      keys_ =
          keys_ + Keys{{"refine.region", ""}, {"refine.variable", draw.among({"density", "fuel"})}};
    if ((has_gravity_ = draw.one_in(2)))
      keys_["equation.gravity"] = list(
          [&](int axis) { return text("{}{}*V^2/L", axis == 0 ? "S*" : "", draw.between(-1, 1)); });
    for (int side = 0; side < 2 * d_; side += 2) {
      const bool periodic = draw.one_in(3);
      for (const int end : {0, 1})
        sides_[side + end] = periodic ? "periodic" : draw.among({"wall", "outflow", "inflow"});
    }
    if (is_plasma_) {  // a loop in the plane, which reaches no side
      keys_["define.twist"] =
          text("sqrt(R) * V * {} * max(0, 1 - (u^2 + w^2) / 0.12)^2", draw.between(0.1, 5));
      keys_["initial.magnetic_x"] = "-S * w * twist";
      keys_["initial.magnetic_y"] = "u * twist";
    }
    if (draw.one_in(2)) return;
    added_ = draw.one_in(2) ? 0.5 : 0;  // of fuel, with the metal of the slab
    keys_["source.s.position"] = list([&](int axis) {
      return text("L*(0.5+{}{})", axis == 0 ? "S*" : "", draw.between(-0.45, 0.45));
    });
    keys_["source.s.time_function"] = text("R * V * L^{} * t * V / L", d_ - 1);
    keys_["source.s.strength"] =
        is_plasma_ ? text("{0} 0 0 0 V^2 0 0 0 0 {0} 0 0 {0}*0.02", added_)
                   : text("{0} {1}V^2 {0} 0 0 {0}*0.02", added_, d_ == 2 ? "0 0 " : "0 0 0 ");
  }

  /// In units of density, speed and length, and mirrored along x if the sign is -1.
  [[nodiscard]] Keys keys(double sign = 1, Point units = {1, 1, 1}) const {
    Keys all = keys_ + Keys{{"define.S", text("{}", sign)},
                            {"define.R", text("{}", units[0])},
                            {"define.V", text("{}", units[1])},
                            {"define.L", text("{}", units[2])}};
    for (int side = 0; side < 2 * d_; ++side) {
      all[text("boundary.{}_{}", "xyz"[axis_of(side)], is_upper(side) ? "upper" : "lower")] =
          sides_[sign < 0 && side < 2 ? opposite(side) : side];
    }
    return all;
  }

  void check() const {
    SCOPED_TRACE(as_options(keys()));
    const RecordedRun run(gas, keys());
    check_fractions(run);
    check_totals();
    const auto plain = moments_of(run, 1, {1, 1, 1});
    const auto is_plain = ::testing::Pointwise(::testing::DoubleNear(1e-9), plain);
    EXPECT_THAT(moments_of(RecordedRun(gas, keys(-1)), -1, {1, 1, 1}), is_plain) << "mirrored";
    const Point units{3e-21, 7e5, 2e13};
    EXPECT_THAT(moments_of(RecordedRun(gas, keys(1, units)), 1, units), is_plain)
        << "in other units";
    if (is_plasma_ && d_ == 2) check_boost();
  }

 private:
  [[nodiscard]] int fuel() const { return is_plasma_ ? 9 : d_ + 2; }

  void check_fractions(const RecordedRun& run) const {
    Extent found;
    for (const auto& node : run.nodes()) {
      const double* c = &node.primitive[fuel()];
      for (int t = 0; t < 3; ++t) found.include(0, c[t], c[t]);
      found.include(1, c[3], c[3]);
      found.include(2, c[0] + c[1] + c[2] - 1, c[0] + c[1] + c[2] - 1);
    }
    EXPECT_GE(found.least[0], -1e-12);
    EXPECT_LE(found.most[0], 1 + 1e-12);
    EXPECT_GE(found.least[1], 1e-6 - 1e-14);
    EXPECT_LE(found.most[1], 0.02 + 1e-14);
    EXPECT_LE(found.largest[2], 1e-12) << "the sum";
  }

  /// Between walls, only the source changes them.
  void check_totals() const {
    Keys closed = keys();
    for (auto& [key, value] : closed)
      value = value == "outflow" || value == "inflow" ? "wall" : value;
    const Summary summary = solve(gas, closed);
    const double time_integral = 0.1 * 0.1 / 2;
    const auto change = [&](int v) {
      return (summary.final_totals[v] - summary.initial_totals[v]) / time_integral;
    };
    for (const auto& [v, share] :
         {std::pair{0, 1.0}, {fuel(), 1}, {fuel() + 1, 0}, {fuel() + 3, 0.02}})
      EXPECT_NEAR(change(v), share * added_, 1e-10) << "the total of variable " << v;
    if (has_gravity_) return;
    EXPECT_NEAR(change(is_plasma_ ? 4 : d_ + 1), keys_.contains("source.s.position") ? 1 : 0,
                1e-10);
  }

  /// Nothing varies along z, so a drift along it makes no field. Walls and new mass would brake it.
  void check_boost() const {
    Keys drifting = keys() + Keys{{"initial.velocity_z", "3"}};
    for (auto& [key, value] : drifting) value = value == "wall" ? "outflow" : value;
    std::erase_if(drifting,
                  [&](const auto& key) { return added_ > 0 && key.first.starts_with("source"); });
    Extent found;
    for (const auto& node : RecordedRun(gas, drifting).nodes()) {
      found.include(0, node.primitive[7], node.primitive[7]);
      found.include(0, node.primitive[3] - 3, node.primitive[3] - 3);
    }
    EXPECT_LT(found.largest[0], 1e-11) << "boosted";
  }

  [[nodiscard]] std::array<double, 4> moments_of(const RecordedRun& run, double sign,
                                                 Point units) const {
    std::array<double, 4> sums{};
    for (const auto& node : run.nodes()) {
      const double x = 0.5 + sign * (node.position[0] / units[2] - 0.5);
      const double weight = node.volume / std::pow(units[2], d_) *
                            (1 + x + 3 * std::pow(node.position[1] / units[2], 2));
      sums[0] += weight * node.primitive[0] / units[0];
      sums[1] += weight * sign * node.primitive[1] / units[1];
      sums[2] += weight * node.primitive[fuel()];
      sums[3] += weight * node.primitive[fuel() + 3];
    }
    return sums;
  }

  int d_;
  bool is_plasma_;
  bool has_gravity_ = false;
  double added_ = 0;
  Keys keys_;
  std::array<std::string, 6> sides_;
};

TEST(Combinations, OfAFlowKeepBoundsTotalsAndSymmetries) {
  for_each_seed(0, 1, [](Draw draw) { DrawnFlow(draw).check(); });
}

TEST(LongCombinations, OfAFlowKeepBoundsTotalsAndSymmetries) {
  for_each_seed(1000, 12, [](Draw draw) { DrawnFlow(draw).check(); });
}

}  // namespace
}  // namespace tacet::testing
