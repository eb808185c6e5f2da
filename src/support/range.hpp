#pragma once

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
  [[nodiscard]] Range drawable() const;

  /// Round values within it, at most about this many.
  [[nodiscard]] std::vector<double> ticks(int most) const;

  /// With as many digits as tell the ticks apart.
  [[nodiscard]] std::string label(double value) const;
};

}  // namespace tacet
