// The ratios of a comparison with their intervals, a row to each.
#include "io/report/comparison.hpp"
#include "io/report/rows.hpp"
#include "io/report/svg.hpp"

namespace tacet {
namespace {

struct RatioBlock {
  std::string title;
  std::vector<std::pair<std::string, Estimate>> rows{};
};

std::vector<RatioBlock> blocks_of(const Comparison& comparison) {
  std::vector<RatioBlock> blocks;
  for (const Heat& heat : comparison.heats) {
    if (heat.contenders.size() == 1 && comparison.heats.size() > 1) continue;
    const std::string values = comparison.title(heat);
    blocks.push_back({fmt::format("{}{}: time over that of {}", comparison.name,
                                  values.empty() ? "" : ", " + values, heat.baseline().label())});
    for (const Contender& each : heat.contenders)
      blocks.back().rows.emplace_back(each.label(), heat.ratio(each));
  }
  for (const Contender& first : comparison.heats[0].contenders) {
    if (comparison.heats.size() == 1) break;
    blocks.push_back({fmt::format("{}, {}: time over that with {}", comparison.name, first.label(),
                                  comparison.title(comparison.heats[0]))});
    for (const Heat& heat : comparison.heats) {
      blocks.back().rows.emplace_back(fmt::format("{}", fmt::join(heat.values, ", ")),
                                      comparison.ratio_to_first(heat.with_label(first.label())));
    }
  }
  return blocks;
}

/// An interval that reaches far beyond all values is cut off.
Range range_for(const std::vector<RatioBlock>& blocks) {
  Range range{1, 1};
  for (const RatioBlock& block : blocks) {
    for (const auto& [name, ratio] : block.rows) {
      const double reach = ratio.has_interval() ? std::min(ratio.high / ratio.value, 1.5) : 1;
      range = {std::min(range.low, ratio.value / reach), std::max(range.high, ratio.value * reach)};
    }
  }
  const double margin = 0.01 + 0.04 * (range.high - range.low);
  return {std::max(0.0, range.low - margin), range.high + margin};
}

}  // namespace

std::string as_svg(const Comparison& comparison) {
  using namespace drawing;
  constexpr double pitch = 22;
  constexpr const char* ink = "#1f5fa8";
  const std::vector<RatioBlock> blocks = blocks_of(comparison);
  const Range range = range_for(blocks);
  const auto x = [&](double value) {
    return left + plot_width * std::clamp(range.share(value), 0.0, 1.0);
  };
  std::string body;
  double top = 0;
  for (const RatioBlock& block : blocks) {
    const double height = pitch * count(block.rows);
    std::string drawn = label(left, -14, block.title, "start") +
                        x_axis(range, plot_width, height, "") + box(x(1), 0, 1, height, "#555");
    for (double y = pitch / 2; const auto& [name, ratio] : block.rows) {
      if (ratio.has_interval())
        drawn += box(x(ratio.low), y - 1, x(ratio.high) - x(ratio.low), 2, ink);
      drawn += fmt::format("<circle cx=\"{:.1f}\" cy=\"{}\" r=\"4\" fill=\"{}\"/>\n",
                           x(ratio.value), y, ink) +
               label(left - 8, y, name, "end") +
               label(left + plot_width + 8, y, with_interval(ratio), "start");
      y += pitch;
    }
    body += fmt::format("<g transform=\"translate(0 {})\">\n{}</g>\n", top + 30, drawn);
    top += height + 60;
  }
  const std::string method =
      comparison.turns() > 1
          ? fmt::format("Lines are 95% intervals from {} paired turns.", comparison.turns())
          : "One turn gives no intervals.";
  std::set<std::string> disturbances;
  for (const Heat& heat : comparison.heats) disturbances.insert(heat.disturbance());
  disturbances.erase("");
  for (const std::string& words : disturbances) {
    body += label(left, top + 6, "Runs were disturbed by " + words + '.', "start");
    top += pitch;
  }
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {0} {1}\" role=\"img\" "
      "font-family=\"sans-serif\" font-size=\"13\">\n{2}{3}{4}</svg>\n",
      full_width, top + 20, box(0, 0, full_width, top + 20, "#fff"), body,
      label(left, top + 6, method, "start"));
}

}  // namespace tacet
