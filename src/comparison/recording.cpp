#include "comparison/compare.hpp"

namespace tacet {

Settings traced(Settings settings) {
  constexpr std::int64_t usual_steps = 200;
  settings.run.trace.on = true;
  const bool has_range = settings.find("trace.steps") != nullptr;
  settings.time.steps =
      std::min(settings.time.steps, has_range ? settings.run.trace.last_step + 1 : usual_steps);
  return settings;
}

void record_alike(int runs, const std::function<Summary(int run, std::int64_t steps)>& record) {
  std::int64_t common_end = std::numeric_limits<std::int64_t>::max();
  std::vector<std::optional<std::int64_t>> ends(runs);
  const auto is_due = [&](const auto& end) { return !end || *end > common_end; };
  for (auto due = ends.begin(); due != ends.end(); due = std::ranges::find_if(ends, is_due)) {
    const Summary summary = record(static_cast<int>(due - ends.begin()), common_end);
    *due = summary.analysis ? summary.trace->steps.back().step + 1 : 0;
    if (summary.analysis && summary.analysis->capped) common_end = **due;
  }
}

}  // namespace tacet
