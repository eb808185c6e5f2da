// A comparison as text, CSV and JSON.
#include "io/case/text.hpp"
#include "io/report/comparison.hpp"
#include "io/report/rows.hpp"

namespace tacet {
namespace {

/// Their numbers, from 1.
std::vector<int> groups_with(const Contender& contender, const std::vector<Heat::Group>& groups) {
  std::vector<int> numbers;
  for (int i = 0; i < count(groups); ++i) {
    if (std::ranges::count(groups[i], &contender) > 0) numbers.push_back(i + 1);
  }
  return numbers;
}

/// One contender as a flat record: a row of the CSV file, and the start of its JSON object.
Json record_of(const Comparison& comparison, const Heat& heat, const Contender& contender,
               const std::vector<Heat::Group>& groups) {
  const Summary& s = contender.summary;
  const Spread spread = contender.spread();
  Json record;
  for (int i = 0; i < count(heat.values); ++i) record[comparison.varied_keys[i]] = heat.values[i];
  record.update({{"engine", contender.engine},
                 {"scheduler", contender.scheduler},
                 {"ranks", s.ranks},
                 {"workers", s.workers},
                 {"cells_per_task", s.cells_per_task},
                 {"seconds_per_step", spread.median},
                 {"seconds_per_step_min", spread.low},
                 {"seconds_per_step_max", spread.high},
                 {"ratio", heat.ratio(contender).value},
                 {"ns_per_point", s.ns_per_point * spread.median / s.seconds_per_step},
                 {"steps", s.steps},
                 {"reruns", s.reruns},
                 {"error_l2", s.errors.empty() ? Json() : Json(s.errors[0].l2)},
                 {"persistent_bytes", s.persistent_bytes},
                 {"peak_rss_bytes", s.peak_rss_bytes},
                 {"checksum", checksum_text(s.checksum)},
                 {"same_bits", contender.same_bits},
                 {"ratio_interval", interval_json(heat.ratio(contender))},
                 {"group", groups_with(contender, groups).front()},
                 {"dependencies", s.dependencies()},
                 {"disturbance", s.disturbance},
                 {"devices", s.on_devices.devices},
                 {"share_on_devices", s.share_on_devices()},
                 {"bytes_moved", s.bytes_moved()}});
  if (!comparison.varied_keys.empty()) {
    record["ratio_to_first"] = comparison.ratio_to_first(contender).value;
    record["ratio_to_first_interval"] = interval_json(comparison.ratio_to_first(contender));
  }
  return record;
}

std::string table_of(const Comparison& comparison, const Heat& heat) {
  const bool is_later = &heat != comparison.heats.data();
  const auto row = [&](std::vector<std::string> cells) {
    if (heat.devices() == 0) cells.erase(cells.begin() + 8, cells.begin() + 10);
    if (!is_later) cells.erase(cells.begin() + 7);
    return cells;
  };
  std::vector<std::vector<std::string>> rows{row(
      {"engine", "scheduler", "cells per task", heat.in_rounds ? "ms per round" : "ms per step",
       "spread", "/ " + replace_all(heat.baseline().label(), " / ", ",") + " (95%)", "group",
       "/ first value (95%)", "on devices", "MB moved", "MB", "L2 error", "reruns", "checksum"})};
  const std::vector<Heat::Group> groups = heat.groups();
  for (const Contender& c : heat.contenders) {
    const Spread spread = c.spread();
    const Summary& s = c.summary;
    rows.push_back(row(
        {c.engine, c.scheduler.empty() ? "-" : c.scheduler, std::to_string(s.cells_per_task),
         fmt::format("{:.4g}", 1e3 * spread.median),
         fmt::format("{:.1f}%", 100 * (spread.high - spread.low) / spread.median),
         with_interval(heat.ratio(c)), fmt::format("{}", fmt::join(groups_with(c, groups), ",")),
         with_interval(comparison.ratio_to_first(c)),
         fmt::format("{:.0f}%", 100 * s.share_on_devices()),
         fmt::format("{:.1f}", 1e-6 * static_cast<double>(s.bytes_moved())),
         fmt::format("{:.0f}", 1e-6 * static_cast<double>(s.peak_rss_bytes)),
         s.errors.empty() ? "-" : fmt::format("{:.3e}", s.errors[0].l2), std::to_string(s.reruns),
         checksum_text(s.checksum) + (c.same_bits ? "" : "  DIFFERS")}));
  }
  const Summary& first = heat.contenders[0].summary;
  return fmt::format("{}, {}{}{}\n{}", counted(first.ranks, "rank"), heat.workers(),
                     first.ranks > 1 ? " in all" : "",
                     heat.disturbance().empty() ? "" : ", disturbed by " + heat.disturbance(),
                     aligned(rows));
}

}  // namespace

std::string as_table(const Comparison& comparison) {
  std::string text;
  for (const Heat& heat : comparison.heats) {
    if (!heat.values.empty()) text += comparison.title(heat) + ": ";
    text += table_of(comparison, heat) + heat.verdict() + "\n\n";
  }
  return text + (comparison.same_bits() ? "All gave the same bits.\n" : "The solutions differ.\n");
}

std::string as_csv(const Comparison& comparison) {
  std::vector<Json> records;
  for (const Heat& heat : comparison.heats) {
    const std::vector<Heat::Group> groups = heat.groups();
    for (const Contender& contender : heat.contenders)
      records.push_back(record_of(comparison, heat, contender, groups));
  }
  return as_csv(records);
}

std::string as_json(const Comparison& comparison) {
  Json json{{"case", comparison.name},
            {"same_bits", comparison.same_bits()},
            {"varied", comparison.varied_keys},
            {"turns", comparison.turns()},
            {"ended_by", comparison.ended_by.empty() ? Json() : Json(comparison.ended_by)}};
  json["conditions"] = comparison.conditions.json();
  for (const Heat& heat : comparison.heats) {
    json["verdicts"].push_back(heat.verdict());
    const std::vector<Heat::Group> groups = heat.groups();
    for (const Contender& contender : heat.contenders) {
      Json record = record_of(comparison, heat, contender, groups);
      record["baseline"] = heat.baseline().label();
      record["explanation"] = heat.explanation(contender);
      record["repeats"] = contender.seconds_per_step;
      record["places"] = contender.places;
      record["groups"] = groups_with(contender, groups);
      record["warnings"] = contender.summary.warnings;
      if (const auto& policy = contender.summary.policy)
        record["priorities"] = {policy->lowest_priority, policy->highest_priority};
      if (contender.summary.analysis) record["trace"] = graph_json(*contender.summary.analysis);
      json["runs"].push_back(record);
    }
  }
  json["settings"] = settings_json(comparison.settings);
  json["build"] = build_json(comparison.heats[0].contenders[0].summary.starpu_version);
  return text_of(json);
}

}  // namespace tacet
