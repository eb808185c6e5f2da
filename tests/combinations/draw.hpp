// Faults sit where two features meet, so these tests draw the features of each case by a seed.
#pragma once

#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <random>

#include "parallel/variables.hpp"
#include "support/solve.hpp"

namespace tacet::testing {

/// The same on every system, which the standard's distributions are not.
class Draw {
 public:
  explicit Draw(int seed) : random_(seed) {}

  int below(int choices) { return static_cast<int>(random_() % choices); }
  bool one_in(int choices) { return below(choices) == 0; }
  double between(double low, double high) {
    return std::lerp(low, high, below(1'000'003) / 1'000'003.0);
  }
  std::string among(const std::vector<std::string>& words) { return words[below(count(words))]; }

  /// A method with its options, a refinement of the `region`, and a kind of step.
  Keys scheme(int least_degree, const std::string& region) {
    Keys keys{
        {"scheme.method", among({"ader-dg", "ader-dg", "ader-dg", "muscl-hancock", "godunov"})},
        {"scheme.degree", std::to_string(least_degree + below(4 - least_degree))},
        {"scheme.predictor", among({"ladder", "ladder", "picard"})},
        {"time.local", among({"on", "off"})},
        {"run.engine", among({"fused", "sweeps"})}};
    if (one_in(2)) keys.insert({{"refine.levels", "1"}, {"refine.region", region}});
    return keys;
  }

 private:
  std::mt19937 random_;
};

template <class... Values>
std::string text(fmt::format_string<Values...> format, Values&&... values) {
  return fmt::format(format, std::forward<Values>(values)...);
}

/// A failure shows these options, which repeat the run.
inline std::string as_options(const Keys& keys) {
  std::string options;
  for (const auto& [key, value] : keys) options += fmt::format(" '--{}={}'", key, value);
  return options;
}

/// TACET_MORE_SEEDS=N runs N times as many.
inline void for_each_seed(int first, int seeds, const std::function<void(Draw)>& body) {
  const int times = whole_variable("TACET_MORE_SEEDS", 1, 10'000).value_or(1);
  for (int seed = first; seed < first + seeds * times; ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    body(Draw(seed));
  }
}

}  // namespace tacet::testing
