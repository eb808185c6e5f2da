#include "cli/contest.hpp"
#include "comparison/granularity.hpp"
#include "io/report/rows.hpp"
#include "simulation/setup.hpp"

namespace tacet {
namespace {

/// Powers of two, until each worker has one cluster.
std::vector<std::string> sizes_to_try(const CaseFile& file, const Catalogue& catalogue) {
  constexpr int most = 4096;
  const Settings settings = read_settings(file, catalogue);
  const Setup setup(settings);
  const std::int64_t cells = ranks::sum<std::int64_t>(setup.from_initial_data().mesh().cells()) /
                             ranks::sum(setup.placement().workers());
  std::vector<std::string> sizes{"1"};
  for (int size = 2; size <= most && size < 2 * cells; size *= 2)
    sizes.push_back(std::to_string(size));
  return sizes;
}

/// The interval is that of the turns, and lacking if some turn has no such size.
Json metg_of(const Comparison& comparison, const Contender& contender) {
  const Granularity whole = granularity_of(sizes_of(comparison, contender.label()));
  std::vector<double> of_turns;
  for (int turn = 0; turn < comparison.turns(); ++turn) {
    const Granularity own = granularity_of(sizes_of(comparison, contender.label(), turn));
    if (own.kind != Granularity::never_efficient) of_turns.push_back(own.seconds);
  }
  const bool exists = whole.kind != Granularity::never_efficient;
  const bool in_all_turns = exists && count(of_turns) == comparison.turns();
  const Estimate metg = in_all_turns ? estimate_of(of_turns) : Estimate{whole.seconds, 0, 0};
  return {{"engine", contender.engine},
          {"scheduler", contender.scheduler},
          {"metg_seconds", exists ? Json(metg.value) : Json()},
          {"metg_seconds_interval", interval_json(metg)},
          {"cells_per_task", exists ? Json(whole.cells) : Json()},
          {"is_upper_bound", whole.kind == Granularity::always_efficient}};
}

std::vector<std::string> row_of_metg(const Json& run) {
  std::vector<std::string> row{run["engine"], run["scheduler"] == "" ? "-" : run["scheduler"]};
  if (run["metg_seconds"].is_null()) {
    row.insert(row.end(), {"never at 50%", "-", "-"});
    return row;
  }
  const Json& ends = run["metg_seconds_interval"];
  const auto in_us = [](const Json& seconds) {
    return fmt::format("{:.3g}", 1e6 * seconds.get<double>());
  };
  row.insert(row.end(), {(run["is_upper_bound"] ? "under " : "") + in_us(run["metg_seconds"]),
                         ends.is_null() ? "-" : in_us(ends[0]) + " to " + in_us(ends[1]),
                         fmt::format("{:.1f}", run["cells_per_task"].get<double>())});
  return row;
}

/// Returns the table.
std::string save_metg(Comparison& comparison, const Invocation& invocation) {
  comparison.conditions.command = invocation.command_line();
  const std::string& disturbance = comparison.heats[0].disturbance();
  Json json{{"case", comparison.name},
            {"disturbance", disturbance},
            {"turns", comparison.turns()},
            {"same_bits", comparison.same_bits()},
            {"conditions", comparison.conditions.json()}};
  std::vector<std::vector<std::string>> rows{
      {"engine", "scheduler", "METG in us", "95% interval", "cells per task"}};
  std::vector<Json> curves;
  for (const Contender& contender : comparison.heats[0].contenders) {
    json["runs"].push_back(metg_of(comparison, contender));
    rows.push_back(row_of_metg(json["runs"].back()));
    for (const auto& [cells, seconds, efficiency] : sizes_of(comparison, contender.label())) {
      curves.push_back({{"engine", contender.engine},
                        {"scheduler", contender.scheduler},
                        {"cells_per_task", cells},
                        {"seconds_per_task", seconds},
                        {"efficiency", efficiency}});
    }
  }
  ranks::on_root([&] {
    write_text(comparison.directory() / "metg.json", text_of(json));
    write_text(comparison.directory() / "metg.csv", as_csv(curves));
  });
  return (disturbance.empty() ? "" : "disturbed by " + disturbance + '\n') + aligned(rows);
}

int find_metg(const Invocation& invocation) {
  const CaseFile file = invocation.load();
  CompareRequest request = contest_of(invocation, file);
  request.variations = {{"run.cells_per_task", sizes_to_try(file, invocation.catalogue)}};
  request.traces = false;
  request.after_each_turn = [&](Comparison so_far) { save_metg(so_far, invocation); };
  Comparison comparison = compare(file, invocation.catalogue, request);
  show(save_metg(comparison, invocation));
  warn_of_contest(comparison);
  if (!comparison.same_bits()) show("The solutions differ.\n");
  show(fmt::format("figures  {} (and .csv)\n", (comparison.directory() / "metg.json").string()));
  return comparison.same_bits() ? 0 : 1;
}

}  // namespace

Command metg_command() {
  return {
      .name = "metg",
      .arguments = "CASE [options]",
      .summary = "find each contender's shortest task that keeps 50% efficiency",
      .details =
          "Times the engines with clusters of 1, 2, 4, ... cells. The efficiency is against the\n"
          "fastest of all those runs. Writes metg.json, and the whole curves in metg.csv.",
      .takes_overrides = true,
      .options = contest_options_and({}),
      .run = find_metg};
}

}  // namespace tacet
