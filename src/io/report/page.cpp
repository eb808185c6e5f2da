// The comparison as a web page.

#include <set>

#include "io/case/text.hpp"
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
section > svg { width: 100%; font-size: 13px; user-select: none; }
pre { background: #f5f5f5; padding: 1em; overflow-x: auto; }
table { border-collapse: collapse; }
th, td { padding: .15em .7em; text-align: right; border-bottom: 1px solid #e4e4e4; }
th:first-child { text-align: left; }
.verdict { background: #eef4fa; border-left: 4px solid #37b; padding: .6em 1em; font-size: 17px; }
.differs { background: #fdeaea; border-color: #c34; }
.note { color: #555; margin-top: 0; }
.mark { stroke: #000; stroke-width: 2; vector-effect: non-scaling-stroke; }
.plot { cursor: grab; touch-action: pan-y; }
.plot rect:has(title):hover { opacity: .6; }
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

/// What ran, and what it warned of.
std::string facts(const Heat& heat) {
  const Summary& first = heat.contenders[0].summary;
  std::string text = fmt::format(
      "<p class=\"note\">{} and {}, on {} with {} in all.{}</p>\n", counted(first.cells, "cell"),
      counted(first.steps, heat.in_rounds ? "round" : "step"), counted(first.ranks, "rank"),
      heat.workers(),
      heat.in_rounds ? " Local steps are on, so a step below is a whole round." : "");
  std::set<std::string> told;
  for (const Contender& contender : heat.contenders) {
    for (const std::string& warning : contender.summary.warnings) {
      if (told.insert(warning).second)
        text += fmt::format("<p class=\"verdict differs\">Warning: {}</p>\n", escaped(warning));
    }
  }
  return text;
}

std::string times(const Heat& heat) {
  const auto bars = bars_of(heat, [&](const Contender& c) {
    const auto [median, low, high] = c.spread();
    return Bar{"",
               {1e3 * median},
               fmt::format("{:.3g} ms, {:.2f}×", 1e3 * median, heat.ratio(c).value),
               1e3 * low,
               1e3 * high};
  });
  return section("times", "Time per step",
                 fmt::format("The median of {} interleaved repeats, with the fastest and the "
                             "slowest, and the ratio to {}.",
                             heat.baseline().seconds_per_step.size(), heat.baseline().label()),
                 bar_chart(bars, {{"", "#7aa6d2"}}, "ms"));
}

std::string timelines(const Heat& heat) {
  std::vector<Timeline> rows;
  for (const Contender& contender : heat.contenders) {
    if (!contender.excerpt.tasks.empty()) rows.push_back({contender.label(), &contender.excerpt});
  }
  if (rows.empty()) return {};
  return section("timelines", "Timelines",
                 "A few steps from the middle of a separate, traced run, on at most eight ranks. "
                 "Each row is a worker or a device, and a black mark begins a step. Point at a "
                 "task to see what "
                 "it is. Drag to move, and zoom with the buttons or with Ctrl and the wheel.",
                 timeline_chart(rows));
}

std::string reasons(const Heat& heat) {
  std::string items;
  for (const Contender& contender : heat.contenders) {
    if (const std::string why = heat.explanation(contender); !why.empty())
      items += "<li>" + escaped(why) + '\n';
  }
  if (items.empty()) return {};
  return section("reasons", "Why",
                 "These sentences apply the shares of the traced run to the median times.",
                 "<ul>\n" + items + "</ul>\n");
}

const GraphAnalysis& analysis_of(const Contender& contender) {
  static const GraphAnalysis none;
  return contender.summary.analysis ? *contender.summary.analysis : none;
}

std::string time_split(const Heat& heat) {
  constexpr std::array colours{"#4a6", "#db3", "#e73", "#bbb", "#76b",
                               "#c9e", "#7ce", "#947", "#555"};
  std::vector<Swatch> swatches;
  for (int use = 0; use < count(colours); ++use)
    swatches.push_back({WorkerTime::names[use], colours[use]});
  const auto bars = bars_of(heat, [](const Contender& c) {
    const auto& shares = analysis_of(c).shares.by_use;
    Bar bar{"", {}, fmt::format("{:.0f}% kernels", 100 * shares[WorkerTime::kernels])};
    for (const double share : shares) bar.parts.push_back(1e3 * c.spread().median * share);
    return bar;
  });
  return section("split", "Waiting by cause",
                 "A worker's time per step. Scheduling is time without a task although one is "
                 "ready. Dependencies are waits for the tasks of other workers, and messages and "
                 "collectives are waits for other ranks. In the rest, the main thread is busy.",
                 bar_chart(bars, swatches, "ms"));
}

std::string kinds(const Heat& heat) {
  std::string rows =
      "<table>\n<tr><th>contender<th>worker changes<th>task<th>tasks per step<th>ms per step<th>µs "
      "per task<th>ns per cell\n";
  for (const Contender& c : heat.contenders) {
    const GraphAnalysis& graph = analysis_of(c);
    const auto steps = static_cast<double>(graph.steps);
    std::string head = fmt::format("<th rowspan={0}>{1}<td rowspan={0}>{2:.2f}", graph.kinds.size(),
                                   escaped(c.label()), graph.worker_changes);
    for (const auto& [name, kind] : graph.kinds) {
      const auto tasks = static_cast<double>(kind.tasks);
      rows += fmt::format("<tr>{}<td>{}<td>{:.1f}<td>{:.3f}<td>{:.1f}<td>{:.0f}\n",
                          std::exchange(head, ""), name, tasks / steps, 1e3 * kind.seconds / steps,
                          1e6 * kind.seconds / tasks,
                          1e9 * kind.seconds / static_cast<double>(kind.cells));
    }
  }
  return section("kinds", "Time by kind of task",
                 "Times are summed over all workers. Worker changes are how often per step a "
                 "cluster's next task runs on another worker, whose cache lacks its data.",
                 rows + "</table>\n");
}

std::string devices(const Heat& heat) {
  if (heat.devices() == 0) return {};
  const auto bars = bars_of(heat, [](const Contender& c) {
    const double share = 100 * c.summary.share_on_devices();
    return Bar{"",
               {share},
               fmt::format("{:.0f}%, {:.1f} MB", share,
                           1e-6 * static_cast<double>(c.summary.bytes_moved()))};
  });
  return section("devices", "Devices",
                 "The share of the tasks that ran on devices, and the data that went there and "
                 "back in the whole run.",
                 bar_chart(bars, {{"", "#7aa6d2"}}, "%"));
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
      "<table>\n<tr><th>engine<th>work, ms<th>critical path, ms<th>submitted per second<th>24 "
      "workers<th>64<th>1000<th>reruns\n";
  for (const Contender& c : heat.contenders) {
    const GraphAnalysis& graph = analysis_of(c);
    if (graph.speedups.empty()) continue;
    rows += fmt::format(
        "<tr><th>{}<td>{:.4g}<td>{:.4g}<td>{}<td>{:.1f}×<td>{:.1f}×<td>{:.1f}×<td>{}\n",
        escaped(c.label()), 1e3 * graph.work, 1e3 * graph.critical_path,
        graph.submission_rate > 0 ? fmt::format("{:.0f}", graph.submission_rate) : "no graph",
        graph.speedups.at(24), graph.speedups.at(64), graph.speedups.at(1000), c.summary.reruns);
  }
  return section(
      "predictions", "Predicted speed-up",
      "A prediction, not a measurement: a replay of the recorded graph at this task size. "
      "The command tacet replay also chooses the tasks for the larger machine.",
      rows + "</table>\n");
}

/// StarPU or OpenMP may allow fewer workers than were asked for.
std::string place_of(const Comparison& comparison, const Heat& heat) {
  std::vector<std::string> values = heat.values;
  const Summary& first = heat.contenders[0].summary;
  const int workers = first.workers / first.ranks;
  for (int i = 0; i < count(values); ++i) {
    if (comparison.varied_keys[i] == "run.workers" && values[i] != std::to_string(workers))
      values[i] = fmt::format("{} (for {})", workers, values[i]);
  }
  return fmt::format("{}", fmt::join(values, ", "));
}

std::string curves(const Comparison& comparison) {
  if (comparison.heats.size() < 2) return {};
  constexpr std::array colours{"#37b", "#e73", "#4a6", "#c34", "#76b",
                               "#db3", "#7ce", "#947", "#555", "#e9a"};
  std::vector<std::string> places;
  std::vector<Series2d> a_step;
  std::vector<Series2d> in_all;
  for (const Heat& heat : comparison.heats) {
    places.push_back(place_of(comparison, heat));
    const std::vector<Contender>& order = comparison.heats[0].contenders;
    a_step.resize(order.size());
    in_all.resize(order.size());
    for (int i = 0; i < count(order); ++i) {
      const Contender& c = heat.with_label(order[i].label());
      a_step[i].swatch = in_all[i].swatch = {c.label(), colours[i % colours.size()]};
      const Estimate time = estimate_of(c.seconds_per_step);
      a_step[i].values.push_back(time.times(1e3));
      in_all[i].values.push_back(time.times(static_cast<double>(c.summary.steps)));
    }
  }
  const std::string keys = fmt::format("{}", fmt::join(comparison.varied_keys, ", "));
  return section("curves", "Over the varied values",
                 "With 95% intervals. The whole run also feels a change in the number of steps.",
                 curve_chart(places, a_step, keys, "ms per step") +
                     curve_chart(places, in_all, keys, "seconds per run"));
}

}  // namespace

std::string as_html(const Comparison& comparison) {
  const Summary& first = comparison.heats[0].contenders[0].summary;
  const Conditions& conditions = comparison.conditions;
  std::string page = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width\">\n<link rel=\"icon\" "
      "href=\"data:,\">\n"
      "<title>Tacet: {0}</title>\n<style>{1}</style>\n<h1>Engines compared on {0}</h1>\n"
      "<p class=\"note\">Tacet {2}, StarPU {3}. Measured on {4} ({5}) at {6} by "
      "<code>{7}</code></p>\n",
      escaped(comparison.name), style, version, first.starpu_version, escaped(conditions.host),
      escaped(conditions.processor), conditions.date, escaped(conditions.command));
  if (!conditions.warning().empty())
    page += fmt::format("<p class=\"verdict differs\">Warning: {}</p>\n", conditions.warning());
  page += comparison.same_bits()
              ? "<p>All engines gave the same bits.</p>\n"
              : "<p class=\"verdict differs\">The solutions differ. This is a fault.</p>\n";
  page += curves(comparison);
  for (const Heat& heat : comparison.heats) {
    if (!heat.values.empty()) page += fmt::format("<h2>{}</h2>\n", escaped(comparison.title(heat)));
    if (const std::string& words = heat.disturbance(); !words.empty())
      page += fmt::format("<p class=\"verdict\">These runs were disturbed by {}.</p>\n", words);
    page += facts(heat) + fmt::format("<p class=\"verdict\">{}</p>\n", escaped(heat.verdict()));
    page += times(heat) + reasons(heat) + time_split(heat) + timelines(heat) + kinds(heat) +
            devices(heat) + memory(heat) + predictions(heat);
  }
  page += "<h2>The ratios</h2>\n" + as_svg(comparison);
  return page + fmt::format("<h2>The case</h2>\n<pre>{}</pre>\n<script>{}</script>\n</html>\n",
                            escaped(as_case_text(comparison.settings)), timeline_script);
}

}  // namespace tacet
