#include "io/report/charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "io/case/text.hpp"
#include "io/trace/trace_files.hpp"
#include "support/geometry.hpp"
#include "support/range.hpp"

namespace tacet {
namespace {

constexpr double left = 250;
constexpr double plot_width = 640;
constexpr double full_width = 1040;

std::string svg(double height, const std::string& body) {
  return fmt::format("<svg viewBox=\"0 0 {} {}\" role=\"img\">\n{}</svg>\n", full_width, height,
                     body);
}

std::string label(double x, double y, const std::string& text, const char* anchor) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\">{}</text>\n", x, y + 4,
                     anchor, escaped(text));
}

std::string box(double x, double y, double width, double height, const std::string& colour) {
  return fmt::format(
      "<rect x=\"{:.2f}\" y=\"{:.1f}\" width=\"{:.2f}\" height=\"{:.1f}\" fill=\"{}\"/>\n", x, y,
      width, height, colour);
}

std::string x_axis(const Range& range, double width, double bottom, const std::string& unit) {
  std::string text = label(left + width / 2, bottom + 32, unit, "middle");
  for (const double tick : range.ticks(8)) {
    const double x = left + range.share(tick) * width;
    text += box(x, 0, 1, bottom + 4, "#ddd") + label(x, bottom + 14, range.label(tick), "middle");
  }
  return text;
}

/// One worker's tasks. Of those that fall into one of the narrow bins, the longest there is drawn.
std::string worker_row(const Trace& trace, int rank, int worker, const Range& window, double y,
                       double width) {
  constexpr int bins = 1500;
  std::vector<std::map<std::string_view, double>> filled(bins);
  for (const TaskEvent& task : trace.tasks) {
    if (task.rank != rank || task.worker != worker) continue;
    const double from = window.share(task.start) * bins;
    const double to = window.share(task.end) * bins;
    for (int bin = std::max(0, static_cast<int>(from)); bin < to && bin < bins; ++bin) {
      filled[bin][task.name.data()] += std::min(to, bin + 1.0) - std::max(from, 1.0 * bin);
    }
  }
  const auto shown = [&](int bin) {
    std::pair<double, std::string_view> longest{1, ""};
    for (const auto& [name, share] : filled[bin]) longest.first -= share;
    for (const auto& [name, share] : filled[bin]) longest = std::max(longest, {share, name});
    return longest.second;
  };
  std::string text;
  for (int first = 0, last = 0; first < bins; first = last) {
    while (last < bins && shown(last) == shown(first)) ++last;
    if (shown(first).empty()) continue;
    text += box(left + width * first / bins, y, width * (last - first) / bins, 14,
                task_colour_code(shown(first)));
  }
  return text;
}

Range extent_of(const Trace& trace) {
  return {std::ranges::min(trace.tasks, {}, &TaskEvent::start).start,
          std::ranges::max(trace.tasks, {}, &TaskEvent::end).end};
}

}  // namespace

std::string escaped(const std::string& text) {
  std::string safe = text;
  for (const auto& [raw, entity] :
       {std::pair{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}}) {
    safe = replace_all(safe, raw, entity);
  }
  return safe;
}

std::string legend(const std::vector<Swatch>& swatches) {
  std::string text = "<p class=\"legend\">";
  for (const auto& [name, colour] : swatches)
    text += fmt::format("<span><i style=\"background:{}\"></i>{}</span> ", colour, escaped(name));
  return text + "</p>\n";
}

std::string bar_chart(const std::vector<Bar>& bars, const std::vector<Swatch>& colours,
                      const std::string& unit) {
  constexpr double pitch = 24;
  Range range{0, 1e-300};
  const auto total = [](const Bar& bar) { return std::reduce(bar.parts.begin(), bar.parts.end()); };
  for (const Bar& bar : bars) range.high = std::max({range.high, total(bar), bar.whisker_to});
  range = range.drawable();
  const auto x = [&](double value) { return left + range.share(value) * plot_width; };

  std::string body = x_axis(range, plot_width, pitch * count(bars), unit);
  double y = pitch / 2;
  for (const Bar& bar : bars) {
    double from = 0;
    for (int part = 0; part < count(bar.parts); from += bar.parts[part++]) {
      body += box(x(from), y - 8, x(bar.parts[part]) - left, 16, colours[part].colour);
    }
    if (bar.whisker_to > 0) {
      body += fmt::format(
          "<path d=\"M{0:.1f} {2}v10v-5H{1:.1f}v-5v10\" stroke=\"#111\" fill=\"none\"/>\n",
          x(bar.whisker_from), x(bar.whisker_to), y - 5);
    }
    body += label(left - 8, y, bar.label, "end") +
            label(x(std::max(from, bar.whisker_to)) + 8, y, bar.note, "start");
    y += pitch;
  }
  return (colours.size() > 1 ? legend(colours) : "") + svg(y + 30, body);
}

std::string curve_chart(const std::vector<std::string>& places, const std::vector<Series2d>& curves,
                        const std::string& x_name, const std::string& unit) {
  constexpr double top = 24;
  constexpr double height = 280;
  std::vector<double> all;
  for (const Series2d& curve : curves)
    all.insert(all.end(), curve.values.begin(), curve.values.end());
  const auto [least, most] = std::ranges::minmax(all);
  const bool logarithmic = least > 0 && most > 8 * least;
  const Range range = logarithmic
                          ? Range{std::floor(std::log10(least)), std::ceil(std::log10(most))}
                          : Range{0, 1.05 * most}.drawable();
  const auto x = [&](int place) { return left + plot_width * (place + 0.5) / count(places); };
  const auto y = [&](double scaled) { return top + height * (1 - range.share(scaled)); };

  std::string body = label(left - 8, 8, unit, "end") +
                     label(left + plot_width / 2, top + height + 34, x_name, "middle");
  for (const double tick : range.ticks(6)) {
    if (logarithmic && tick != std::round(tick)) continue;
    body += box(left, y(tick), plot_width, 1, "#ddd") +
            label(left - 8, y(tick),
                  logarithmic ? fmt::format("{:g}", std::pow(10, tick)) : range.label(tick), "end");
  }
  for (int i = 0; i < count(places); ++i)
    body += label(x(i), top + height + 14, places[i], "middle");
  std::vector<Swatch> swatches;
  for (const auto& [swatch, values] : curves) {
    std::string points;
    for (int i = 0; i < count(values); ++i) {
      const double at = y(logarithmic ? std::log10(values[i]) : values[i]);
      points += fmt::format("{:.1f},{:.1f} ", x(i), at);
      body += box(x(i) - 3, at - 3, 6, 6, swatch.colour);
    }
    body +=
        fmt::format("<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"2\"/>\n",
                    points, swatch.colour);
    swatches.push_back(swatch);
  }
  return legend(swatches) + svg(top + height + 44, body);
}

std::string timeline_chart(const std::vector<Timeline>& timelines) {
  constexpr double width = full_width - left - 20;
  double longest = 0;
  std::set<std::string> names;
  for (const Timeline& timeline : timelines) {
    const Range extent = extent_of(*timeline.trace);
    longest = std::max(longest, extent.high - extent.low);
    for (const TaskEvent& task : timeline.trace->tasks) names.insert(task.name.data());
  }
  std::string rows;
  double y = 4;
  for (const auto& [name, trace] : timelines) {
    const double start = extent_of(*trace).low;
    const double first_row = y;
    for (int rank = 0; rank < count(trace->workers); ++rank) {
      for (int worker = 0; worker < trace->workers[rank]; ++worker, y += 16) {
        rows += worker_row(*trace, rank, worker, {start, start + longest}, y, width);
      }
    }
    rows += label(left - 8, (first_row + y) / 2, name, "end");
    y += 12;
  }
  std::vector<Swatch> swatches;
  for (const std::string& name : names) swatches.push_back({name, task_colour_code(name)});
  return legend(swatches) +
         svg(y + 42, x_axis(Range{0, 1e3 * longest}.drawable(), width, y, "ms") + rows);
}

}  // namespace tacet
