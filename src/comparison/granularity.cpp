#include "comparison/granularity.hpp"

namespace tacet {

Granularity granularity_of(std::span<const TaskSize> sizes) {
  constexpr double half = 0.5;
  const auto above =
      std::ranges::find_if(sizes, [](const TaskSize& size) { return size.efficiency >= half; });
  if (above == sizes.end()) return {Granularity::never_efficient};
  if (above == sizes.begin())
    return {Granularity::always_efficient, above->seconds, 1.0 * above->cells};
  const TaskSize& below = above[-1];
  const double share = (half - below.efficiency) / (above->efficiency - below.efficiency);
  const auto between = [&](double a, double b) { return a * std::pow(b / a, share); };
  return {Granularity::found, between(below.seconds, above->seconds),
          between(below.cells, above->cells)};
}

std::vector<TaskSize> sizes_of(const Comparison& comparison, const std::string& label,
                               std::optional<int> turn) {
  const auto typical = [](const Contender& c) { return estimate_of(c.seconds_per_step).value; };
  const auto time_of = [&](const Contender& c) {
    return turn ? c.seconds_per_step[*turn] : typical(c);
  };
  const Contender* best = comparison.heats[0].contenders.data();
  for (const Heat& heat : comparison.heats) {
    for (const Contender& each : heat.contenders)
      best = typical(each) < typical(*best) ? &each : best;
  }
  std::vector<TaskSize> sizes;
  for (const Heat& heat : comparison.heats) {
    const Contender& own = heat.with_label(label);
    const Summary& run = own.summary;
    double tasks = 0;
    for (const auto& [kind, total] : run.tasks) tasks += static_cast<double>(total.tasks);
    sizes.push_back({run.cells_per_task,
                     time_of(own) * static_cast<double>(run.steps) * run.workers / tasks,
                     time_of(*best) / time_of(own)});
  }
  return sizes;
}

}  // namespace tacet
