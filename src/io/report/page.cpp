// The comparison as a web page.
#include <fmt/format.h>

#include "io/report/charts.hpp"
#include "io/report/comparison.hpp"
#include "support/version.hpp"

namespace tacet {
namespace {

constexpr const char* style = R"(
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 1040px; margin: 2em auto; padding: 0 1em; }
h2 { border-top: 1px solid #ccc; padding-top: .8em; }
h3 { margin-bottom: .2em; }
svg { width: 100%; font-size: 13px; }
pre { background: #f5f5f5; padding: 1em; overflow-x: auto; }
table { border-collapse: collapse; }
th, td { padding: .15em .7em; text-align: right; border-bottom: 1px solid #e4e4e4; }
th:first-child, td:first-child { text-align: left; }
.verdict { background: #eef4fa; border-left: 4px solid #37b; padding: .6em 1em; font-size: 17px; }
.differs { background: #fdeaea; border-color: #c34; }
.note { color: #555; margin-top: 0; }
.legend span { margin-right: 1em; white-space: nowrap; }
.legend i { display: inline-block; width: .85em; height: .85em; margin-right: .35em; }
)";

std::string section(const char* id, const char* title, const std::string& note,
                    const std::string& body) {
  return fmt::format(
      "<section class=\"{}\">\n<h3>{}</h3>\n<p class=\"note\">{}</p>\n{}</section>\n", id, title,
      escaped(note), body);
}

template <class MakeBar>
std::vector<Bar> bars_of(const Heat& heat, MakeBar make) {
  std::vector<Bar> bars;
  for (const Contender& contender : heat.contenders) {
    bars.push_back(make(contender));
    bars.back().label = contender.label();
  }
  return bars;
}

std::string times(const Heat& heat) {
  const auto bars = bars_of(heat, [&](const Contender& c) {
    const auto [median, low, high] = c.spread();
    return Bar{"",
               {1e3 * median},
               fmt::format("{:.3g} ms, {:.2f}×", 1e3 * median, heat.ratio(c)),
               1e3 * low,
               1e3 * high};
  });
  return section("times", "Time a step",
                 fmt::format("The median of {} interleaved repeats, with the fastest and the "
                             "slowest, and the ratio to {}.",
                             heat.baseline().seconds_per_step.size(), heat.baseline().label()),
                 bar_chart(bars, {{"", "#7aa6d2"}}, "ms"));
}

std::string timelines(const Heat& heat) {
  std::vector<Timeline> rows;
  for (const Contender& contender : heat.contenders) {
    const std::optional<Trace>& trace = contender.summary.trace;
    if (trace && !trace->tasks.empty()) rows.push_back({contender.label(), &*trace});
  }
  if (rows.empty()) return {};
  return section("timelines", "Timelines",
                 "A few steps from the middle of a separate, traced run. Each row is a worker, and "
                 "white is time without a task.",
                 timeline_chart(rows));
}

std::string time_split(const Heat& heat) {
  const auto bars = bars_of(heat, [](const Contender& c) {
    const TimeSplit split = c.summary.analysis.value_or(GraphAnalysis{}).split;
    return Bar{
        "",
        {100 * split.kernels, 100 * split.overhead, 100 * split.idle, 100 * split.communication},
        fmt::format("{:.1f}% kernels", 100 * split.kernels)};
  });
  return section("split", "Where the workers' time goes",
                 "Runtime overhead is time without a task although one was ready. Communication is "
                 "such time while the rank waited for another. The rest is idle.",
                 bar_chart(bars,
                           {{"kernels", "#4a6"},
                            {"runtime overhead", "#e73"},
                            {"idle", "#bbb"},
                            {"communication", "#76b"}},
                           "%"));
}

std::string memory(const Heat& heat) {
  const auto bars = bars_of(heat, [](const Contender& c) {
    const double state = 1e-6 * static_cast<double>(c.summary.persistent_bytes) / c.summary.ranks;
    const double peak = 1e-6 * static_cast<double>(c.summary.peak_rss_bytes);
    return Bar{"", {state, std::max(0.0, peak - state)}, fmt::format("{:.0f} MB", peak)};
  });
  return section(
      "memory", "Memory", "The peak of the largest rank.",
      bar_chart(bars, {{"state held between steps", "#37b"}, {"all else", "#bcd"}}, "MB"));
}

std::string predictions(const Heat& heat) {
  std::string rows =
      "<table>\n<tr><th>engine<th>work, ms<th>critical path, ms<th>submitted a second<th>24 "
      "workers<th>64<th>1000<th>reruns\n";
  for (const Contender& c : heat.contenders) {
    const GraphAnalysis graph = c.summary.analysis.value_or(GraphAnalysis{});
    rows += fmt::format(
        "<tr><td>{}<td>{:.4g}<td>{:.4g}<td>{}<td>{:.1f}×<td>{:.1f}×<td>{:.1f}×<td>{}\n",
        escaped(c.label()), 1e3 * graph.work, 1e3 * graph.critical_path,
        graph.submission_rate > 0 ? fmt::format("{:.0f}", graph.submission_rate) : "no graph",
        graph.speedup_on(24), graph.speedup_on(64), graph.speedup_on(1000), c.summary.reruns);
  }
  return section("predictions", "Predicted speed-up",
                 "A prediction, not a measurement: the most that the recorded graph allows at this "
                 "task size, with no limit from memory.",
                 rows + "</table>\n");
}

std::string curves(const Comparison& comparison) {
  if (comparison.heats.size() < 2) return {};
  constexpr std::array colours{"#37b", "#e73", "#4a6", "#c34", "#76b",
                               "#db3", "#7ce", "#947", "#555", "#e9a"};
  std::vector<std::string> places;
  std::vector<Series2d> a_step;
  std::vector<Series2d> in_all;
  for (const Heat& heat : comparison.heats) {
    places.push_back(fmt::format("{}", fmt::join(heat.values, ", ")));
    a_step.resize(heat.contenders.size());
    in_all.resize(heat.contenders.size());
    for (int i = 0; i < count(heat.contenders); ++i) {
      const Contender& c = heat.contenders[i];
      a_step[i].swatch = in_all[i].swatch = {c.label(), colours[i % colours.size()]};
      a_step[i].values.push_back(1e3 * c.spread().median);
      in_all[i].values.push_back(c.spread().median * static_cast<double>(c.summary.steps));
    }
  }
  const std::string keys = fmt::format("{}", fmt::join(comparison.varied_keys, ", "));
  return section("curves", "Over the varied values",
                 "Medians. The whole run also feels a change in the number of steps.",
                 curve_chart(places, a_step, keys, "ms a step") +
                     curve_chart(places, in_all, keys, "seconds a run"));
}

}  // namespace

std::string as_html(const Comparison& comparison) {
  const Summary& first = comparison.heats[0].contenders[0].summary;
  std::string page = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width\">\n<link rel=\"icon\" "
      "href=\"data:,\">\n"
      "<title>Tacet: {0}</title>\n<style>{1}</style>\n<h1>Engines compared on {0}</h1>\n"
      "<p class=\"note\">{2} cells, {3} steps, {4} rank(s), {5} worker(s). Tacet {6}, StarPU "
      "{7}.</p>\n",
      escaped(comparison.name), style, first.cells, first.steps, first.ranks, first.workers,
      version, first.starpu_version);
  page += comparison.same_bits()
              ? "<p>All engines gave the same bits.</p>\n"
              : "<p class=\"verdict differs\">The solutions differ. This is a fault.</p>\n";
  page += curves(comparison);
  for (const Heat& heat : comparison.heats) {
    if (!heat.values.empty()) page += fmt::format("<h2>{}</h2>\n", escaped(comparison.title(heat)));
    page += fmt::format("<p class=\"verdict\">{}</p>\n", escaped(heat.verdict()));
    page += times(heat) + timelines(heat) + time_split(heat) + memory(heat) + predictions(heat);
  }
  return page + fmt::format("<h2>The case</h2>\n<pre>{}</pre>\n</html>\n",
                            escaped(as_case_text(comparison.settings)));
}

}  // namespace tacet
