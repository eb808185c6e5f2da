#pragma once

#include <cmath>

#include "support/range.hpp"

namespace tacet {

/// How values are laid along an axis or a colour bar.
struct Scale {
  Range range;
  bool logarithmic = false;

  /// From 0 at the low end to 1 at the high one.
  [[nodiscard]] double share(double value) const;

  struct Tick {
    double share;
    std::string label;
  };
  [[nodiscard]] std::vector<Tick> ticks(int most) const;

  /// Far from the origin, labels would all start with the same digits. They leave this out.
  [[nodiscard]] double offset() const;
  [[nodiscard]] std::string offset_label() const;
};

}  // namespace tacet
