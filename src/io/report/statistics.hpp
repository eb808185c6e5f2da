// What can be said of times that were taken in turns. docs/comparisons.md has the method.
#pragma once

#include <span>
#include <vector>

namespace tacet {

struct Spread {
  double median = 0;
  double low = 0;
  double high = 0;

  static Spread of(std::vector<double> values);
};

/// A positive number, with an interval that holds the true one. One turn gives none.
struct Estimate {
  double value = 1;
  double low = 1;
  double high = 1;

  [[nodiscard]] bool has_interval() const { return low > 0; }
  [[nodiscard]] Estimate times(double factor) const {
    return {factor * value, factor * low, factor * high};
  }
  [[nodiscard]] bool is_within(double share) const { return high <= (1 + share) * value; }
};

inline constexpr double usual_doubt = 0.05;

/// The geometric mean without the lowest and the highest fifth, which a disturbance has moved.
Estimate estimate_of(std::span<const double> values, double doubt = usual_doubt);

/// The same for the ratios within each turn, in which a slow change of the machine cancels.
Estimate paired_ratio(std::span<const double> over, std::span<const double> under,
                      double doubt = usual_doubt);

/// Whether two of so many contenders differ. Among equals, any pair seems to in at most 1 of 20
/// comparisons.
bool are_told_apart(std::span<const double> a, std::span<const double> b, int contenders);

}  // namespace tacet
