#pragma once

#include "support/range.hpp"

namespace tacet {

/// How values are laid along an axis or a colour bar.
struct Scale {
  Range range;
  bool logarithmic = false;

  /// From 0 at the low end to 1 at the high one.
  [[nodiscard]] double share(double value) const {
    if (!logarithmic) return range.share(value);
    return value <= 0 ? -1 : std::log(value / range.low) / std::log(range.high / range.low);
  }

  struct Tick {
    double share;
    std::string label;
  };
  [[nodiscard]] std::vector<Tick> ticks(int most) const {
    std::vector<Tick> all;
    const double decades = logarithmic ? std::log10(range.high / range.low) : 0;
    if (decades < 1) {
      const Range shifted{range.low - offset(), range.high - offset()};
      for (const double value : shifted.ticks(most))
        all.push_back({share(value + offset()), shifted.label(value)});
      return all;
    }
    const int stride = std::max(1, static_cast<int>(std::ceil(decades / most)));
    for (int power = static_cast<int>(std::floor(std::log10(range.low)));
         power <= std::log10(range.high) + 1e-9; ++power) {
      for (const int digit : {1, 2, 5}) {
        const double value = digit * std::pow(10, power);
        const bool has_room = digit == 1 ? power % stride == 0 : 3.5 * decades <= most;
        if (has_room && std::abs(share(value) - 0.5) < 0.5 + 1e-9)
          all.push_back({share(value), fmt::format("{:g}", value)});
      }
    }
    return all;
  }

  /// Far from the origin, labels would all start with the same digits. They leave this out.
  [[nodiscard]] double offset() const {
    const double width = range.high - range.low;
    if (logarithmic || std::abs(range.low) < 1e3 * width) return 0;
    const double unit = std::pow(10, std::ceil(std::log10(width)));
    return unit * std::round(range.low / unit);
  }

  [[nodiscard]] std::string offset_label() const {
    return offset() == 0 ? ""
                         : fmt::format(" {} {:.13g}", offset() > 0 ? '-' : '+', std::abs(offset()));
  }
};

}  // namespace tacet
