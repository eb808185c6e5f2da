// Charts as inline SVG. Every label is escaped here.
#pragma once

#include "io/report/statistics.hpp"
#include "io/trace/excerpt.hpp"

namespace tacet {

std::string escaped(const std::string& text);

struct Swatch {
  std::string name;
  std::string colour;
};
std::string legend(const std::vector<Swatch>& swatches);

struct Bar {
  std::string label;
  std::vector<double> parts;  ///< Stacked, in the order of the colours.
  std::string note;
  double whisker_from = 0;
  double whisker_to = 0;
};
std::string bar_chart(const std::vector<Bar>& bars, const std::vector<Swatch>& colours,
                      const std::string& unit);

struct Series2d {
  Swatch swatch;
  std::vector<Estimate> values;
};
/// Over named places along x. A logarithmic scale is chosen when the values need one.
std::string curve_chart(const std::vector<std::string>& places, const std::vector<Series2d>& curves,
                        const std::string& x_name, const std::string& unit);

struct Timeline {
  std::string label;
  const Excerpt* excerpt;
};
/// A row for each worker, on one time axis. Each starts with its first step. The script zooms them.
std::string timeline_chart(const std::vector<Timeline>& timelines);
extern const char* const timeline_script;

}  // namespace tacet
