#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace tacet {

/// The values along an axis of a chart.
struct Range {
  double low;
  double high;

  /// From 0 at `low` to 1 at `high`.
  [[nodiscard]] double share(double value) const { return (value - low) / (high - low); }

  /// Widened, if it is too narrow to be drawn.
  [[nodiscard]] Range drawable() const {
    if (!(low <= high) || !std::isfinite(high - low)) return {0, 1};
    const double size = std::max(std::abs(low), std::abs(high));
    if (high - low > 1e-11 * size && size > 1e-290) return *this;
    const double margin = size > 1e-290 ? 0.01 * size : 1;
    return {low - margin, high + margin};
  }

  /// Round values within it, at most about this many.
  [[nodiscard]] std::vector<double> ticks(int most) const {
    const double least = (high - low) / std::max(most, 2);
    const double decade = std::pow(10, std::floor(std::log10(least)));
    std::vector<double> values;
    for (const double factor : {1, 2, 5, 10}) {
      const double step = factor * decade;
      std::vector<double> coarser;
      const double first = std::ceil(low / step - 1e-9);
      for (int i = 0; i <= 10 * (most + 2) && (first + i) * step <= high + 1e-9 * step; ++i)
        coarser.push_back((first + i) * step);
      if (coarser.size() < 2 && !values.empty()) break;  // one tick gives no scale
      values = std::move(coarser);
      if (step >= least) break;
    }
    return values;
  }

  /// With as many digits as tell the ticks apart.
  [[nodiscard]] std::string label(double value) const {
    const double size = std::max(std::abs(low), std::abs(high));
    return fmt::format("{:.{}g}", value + 0.0,
                       std::max(4, 3 + static_cast<int>(std::log10(size / (high - low)))));
  }
};

}  // namespace tacet
