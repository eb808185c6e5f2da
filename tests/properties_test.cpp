// Laws that every run must keep, tried on small random cases.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

/// Another way to write down the same problem.
struct Disguise {
  bool mirrored = false;  ///< Along the first axis.
  bool swapped = false;   ///< The first two axes.
  double density = 1;
  double speed = 1;
  double length = 1;
};

class RandomCase {
 public:
  RandomCase(unsigned seed, bool local) : random_(seed), local_(local) {
    for (int axis = 0; axis < d_; ++axis) {
      cells_[axis] = 2 + pick(d_ == 2 ? 4 : 2) + (local ? 6 / (d_ - 1) : 0);
      centre_[axis] = number(0.3, 0.7);
      source_[axis] = number(0.05, 0.95);
      drift_[axis] = number(-0.5, 0.5);
      gravity_[axis] = has_gravity_ ? number(-1, 1) : 0;
      const bool periodic = pick(3) == 0;
      for (const int side : {2 * axis, 2 * axis + 1})
        kinds_[side] = periodic ? "periodic" : std::array{"wall", "outflow", "inflow"}[pick(3)];
    }
  }

  /// The sum of a gas's mass, or of a solid's momentum along the first axis, can change only by its
  /// source once the sides are closed.
  [[nodiscard]] Keys closed() const {
    Keys all = keys({});
    for (auto& [key, value] : all) {
      if (key.starts_with("boundary") && value != "periodic")
        value = is_gas_ ? "wall" : "free_surface";
    }
    return all;
  }
  [[nodiscard]] double added() const { return has_source_ ? 0.05 * end * end / 2 : 0; }

  [[nodiscard]] Keys keys(const Disguise& as) const {
    Keys all{{"equation.name", is_gas_ ? "euler" : "elastic"},
             {"scheme.method", method_},
             {"scheme.degree", std::to_string(degree_)},
             {"scheme.limiter", limiter_ ? "on" : "off"},
             {"time.local", local_ ? "on" : "off"},
             {"define.R", fmt::format("{}", as.density)},
             {"define.V", fmt::format("{}", as.speed)},
             {"define.L", fmt::format("{}", as.length)},
             {"mesh.cells", list(as, [&](int axis) { return std::to_string(cells_[axis]); })},
             {"mesh.upper", list(as, [](int) { return "L"; })},
             {"time.end", fmt::format("{} * L / V", end)}};
    std::string square = "0";
    for (int axis = 0; axis < d_; ++axis) {
      const char x = "xyz"[moved(as, axis)];
      square += fmt::format(" + ({} / L - {})^2", x, placed(as, axis, centre_));
      all[fmt::format("initial.velocity_{}", x)] =
          fmt::format("V * {} * bump", turned(as, axis, drift_));
      for (const int upper : {0, 1})
        all[fmt::format("boundary.{}_{}", x, upper == 1 ? "upper" : "lower")] =
            kinds_[2 * axis + (as.mirrored && axis == 0 ? 1 - upper : upper)];
    }
    all["define.bump"] =
        fmt::format("{} * exp(-6 * ({}))", has_jump_ ? "(" + square + " < 0.071)" : "0.3", square);
    if (refined_) all.insert({{"refine.levels", "1"}, {"refine.region", square + " < 0.0123"}});
    return all + (is_gas_ ? of_gas(as) : of_solid()) + (has_source_ ? of_source(as) : Keys{});
  }

  /// Two moments of the speed, and the mean of a scalar, in plain units and places.
  [[nodiscard]] std::array<double, 3> measure(const Disguise& as, const Keys& more = {}) const {
    std::array<double, 3> sums{};
    for (const auto& node : RecordedRun(gas, keys(as) + more).nodes()) {
      const double volume = node.volume / std::pow(as.length, d_);
      Point x{};
      for (int axis = 0; axis < d_; ++axis) x[axis] = node.position[moved(as, axis)] / as.length;
      if (as.mirrored) x[0] = 1 - x[0];
      const double weight = volume * (1 + x[0] + 3 * x[1] * x[1] - x[2]);
      const auto velocity = [&](int axis) {
        return node.primitive[(is_gas_ ? 1 : 0) + moved(as, axis)] / as.speed;
      };
      sums[0] += weight * velocity(0) * (as.mirrored ? -1 : 1);
      sums[1] += weight * velocity(1);
      sums[2] += weight * node.primitive[is_gas_ ? d_ + 1 : d_ + moved(as, 0)] /
                 (as.density * as.speed * as.speed);
    }
    return sums;
  }

 private:
  static constexpr double end = 0.1;

  int pick(unsigned choices) { return static_cast<int>(random_() % choices); }
  double number(double low, double high) {
    return std::lerp(low, high, pick(1'000'003) / 1'000'003.0);
  }

  static int moved(const Disguise& as, int axis) {
    return as.swapped && axis < 2 ? 1 - axis : axis;
  }
  static double placed(const Disguise& as, int axis, const Point& x) {
    return as.mirrored && axis == 0 ? 1 - x[0] : x[axis];
  }
  static double turned(const Disguise& as, int axis, const Point& v) {
    return as.mirrored && axis == 0 ? -v[0] : v[axis];
  }

  [[nodiscard]] std::string list(const Disguise& as,
                                 const std::function<std::string(int axis)>& word) const {
    std::string text;
    for (int place = 0; place < d_; ++place) text += word(moved(as, place)) + ' ';
    return text;
  }

  [[nodiscard]] Keys of_gas(const Disguise& as) const {
    return {
        {"equation.gravity",
         list(as, [&](int axis) { return fmt::format("{}*V^2/L", turned(as, axis, gravity_)); })},
        {"initial.density", "R * (1 + 2 * bump)"},
        {"initial.pressure", "R * V^2 * (1 + bump)"}};
  }

  static Keys of_solid() {
    return {{"material.density", "R * (1 + bump)"}, {"material.cp", "2 * V"}, {"material.cs", "V"}};
  }

  [[nodiscard]] Keys of_source(const Disguise& as) const {
    const std::string mass_rate = fmt::format("0.05*R*V*L^{}", d_ - 1);
    Keys all{{"source.s.position",
              list(as, [&](int axis) { return fmt::format("{}*L", placed(as, axis, source_)); })},
             {"source.s.time_function", "t * V / L"}};
    if (is_gas_) {
      all["source.s.strength"] =
          fmt::format("{0} {1}{0}*V^2", mass_rate, list(as, [](int) { return "0"; }));
    } else {
      all["source.s.force"] = list(as, [&](int axis) {
        return fmt::format("{}*V*{}", turned(as, axis, {1, -0.5, 0.3}), mass_rate);
      });
    }
    return all;
  }

  std::mt19937 random_;
  bool local_;
  bool is_gas_ = pick(3) > 0;
  int d_ = pick(4) == 0 ? 3 : 2;
  int degree_ = 1 + pick(d_ == 2 ? 3 : 2);
  const char* method_ = all_methods[std::max(0, pick(5) - 2)];
  bool limiter_ = pick(3) > 0;
  bool has_jump_ = limiter_ && pick(2) == 0;
  bool has_gravity_ = pick(2) == 0;
  bool has_source_ = pick(2) == 0;
  bool refined_ = pick(2) == 0 || local_;
  std::array<int, 3> cells_{};
  std::array<std::string, 6> kinds_;
  Point centre_{};
  Point source_{};
  Point drift_{};
  Point gravity_{};
};

void try_random_cases(unsigned first_seed, unsigned cases, bool local = false) {
  unsigned with_classes = 0;
  for (unsigned seed = first_seed; seed < first_seed + cases; ++seed) {
    const RandomCase problem(seed, local);
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, ::testing::PrintToString(problem.keys({}))));
    const Summary closed = solve(gas, problem.closed());
    with_classes += closed.cells_per_class.size() > 1 ? 1 : 0;
    EXPECT_NEAR(closed.final_totals[0] - closed.initial_totals[0], problem.added(), 1e-13);

    const auto plain = problem.measure({});
    const auto expect_near = [&](const std::array<double, 3>& other, double tolerance,
                                 const char* what) {
      for (int i = 0; i < 3; ++i) EXPECT_NEAR(other[i], plain[i], tolerance) << what;
    };
    expect_near(problem.measure({.mirrored = true}), 1e-10, "mirrored");
    expect_near(problem.measure({.swapped = true}), 1e-10, "swapped");
    expect_near(problem.measure({.density = 3e-21, .speed = 7e5, .length = 2e13}), 1e-10,
                "rescaled");
    expect_near(problem.measure({}, {{"time.cfl", "0.45"}}), 0.02, "in shorter steps");
  }
  EXPECT_EQ(with_classes > cases / 3, local) << with_classes;
}

TEST(Properties, HoldOnRandomCases) { try_random_cases(0, 6); }
TEST(LongProperties, HoldOnMoreRandomCases) { try_random_cases(6, 150); }
TEST(LongProperties, HoldWithLocalSteps) { try_random_cases(200, 14, true); }

}  // namespace
}  // namespace tacet::testing
