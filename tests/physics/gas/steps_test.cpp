// The admissible step of a gas.
#include <gtest/gtest.h>

#include <fmt/format.h>

#include "support/solve.hpp"

namespace tacet::testing {
namespace {

/// The speed of sound is 1.
Keys noisy_stream(const std::vector<double>& velocity, const std::string& method) {
  Keys keys{{"mesh.cells", velocity.size() == 2 ? "4 4" : "2 2 2"},
            {"scheme.method", method},
            {"scheme.limiter", "off"},
            {"scheme.flux", "hllc"},
            {"initial.density", "1.4 + 1e-6 * noise(7)"},
            {"initial.pressure", "1 + 1e-6 * noise(8)"},
            {"time.cfl", "1"}};
  for (int a = 0; a < count(velocity); ++a) {
    keys[fmt::format("initial.velocity_{}", "xyz"[a])] =
        fmt::format("{} + 1e-6 * noise({})", velocity[a], a);
  }
  return keys;
}

/// The rates at which the upwind flux damps would allow a step that is 15% longer, and fail here.
TEST(LongGasSteps, NoiseDoesNotGrowAtTheFullStep) {
  const std::vector<std::vector<double>> streams{{0.5, 0.5}, {1, 1}, {1, 0.4}, {3, -3}, {1, 1, 1}};
  for (const std::vector<double>& velocity : streams) {
    for (const auto& [method, degree] : {std::pair{"ader-dg", "1"},
                                         {"ader-dg", "2"},
                                         {"ader-dg", "3"},
                                         {"ader-dg", "5"},
                                         {"muscl-hancock", "2"},
                                         {"godunov", "2"}}) {
      const RecordedRun run(gas, noisy_stream(velocity, method) +
                                     Keys{{"scheme.degree", degree}, {"time.steps", "3000"}});
      double noise = 0;
      for (const auto& node : run.nodes())
        noise = std::max(noise, std::abs(node.primitive[count(velocity) + 1] - 1));
      constexpr double at_start = 1e-6 + 1.4e-6;  // in the pressure, and in the velocity
      EXPECT_LT(noise, at_start) << method << ", p = " << degree << ", at " << velocity[1];
    }
  }
}

}  // namespace
}  // namespace tacet::testing
