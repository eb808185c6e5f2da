#include "io/report/charts.hpp"

#include <numeric>

#include "io/case/text.hpp"
#include "io/report/svg.hpp"

namespace tacet {

using drawing::box, drawing::label, drawing::left, drawing::plot_width, drawing::svg,
    drawing::x_axis;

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
    for (int part = 0; part < count(bar.parts); from += bar.parts[part++])
      body += box(x(from), y - 8, x(bar.parts[part]) - left, 16, colours[part].colour);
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
    std::ranges::transform(curve.values, std::back_inserter(all), &Estimate::value);
  const auto [least, most] = std::ranges::minmax(all);
  const bool logarithmic = least > 0 && most > 8 * least;
  const Range range = logarithmic
                          ? Range{std::floor(std::log10(least)), std::ceil(std::log10(most))}
                          : Range{0, 1.05 * most}.drawable();
  const auto x = [&](int place) { return left + plot_width * (place + 0.5) / count(places); };
  const auto y = [&](double scaled) { return top + height * (1 - range.share(scaled)); };
  const auto y_of = [&](double value) {
    return y(std::clamp(logarithmic ? std::log10(value) : value, range.low, range.high));
  };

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
      const double at = y_of(values[i].value);
      if (const double high = y_of(values[i].high); values[i].has_interval())
        body += box(x(i) - 0.5, high, 1, y_of(values[i].low) - high, swatch.colour);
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

}  // namespace tacet
