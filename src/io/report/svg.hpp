// The pieces of which the report's charts are made.
#pragma once

#include "io/report/charts.hpp"
#include "support/range.hpp"

namespace tacet::drawing {

inline constexpr double left = 250;
inline constexpr double plot_width = 640;
inline constexpr double full_width = 1040;

inline std::string svg(double height, const std::string& body) {
  return fmt::format("<svg viewBox=\"0 0 {} {}\" role=\"img\">\n{}</svg>\n", full_width, height,
                     body);
}

inline std::string label(double x, double y, const std::string& text, const char* anchor) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\">{}</text>\n", x, y + 4,
                     anchor, escaped(text));
}

inline std::string box(double x, double y, double width, double height, const std::string& colour) {
  return fmt::format(
      "<rect x=\"{:.2f}\" y=\"{:.1f}\" width=\"{:.2f}\" height=\"{:.1f}\" fill=\"{}\"/>\n", x, y,
      width, height, colour);
}

inline std::string x_axis(const Range& range, double width, double bottom,
                          const std::string& unit) {
  std::string text = label(left + width / 2, bottom + 32, unit, "middle");
  for (const double tick : range.ticks(8)) {
    const double x = left + range.share(tick) * width;
    text += box(x, 0, 1, bottom + 4, "#ddd") + label(x, bottom + 14, range.label(tick), "middle");
  }
  return text;
}

}  // namespace tacet::drawing
