#include "io/summary.hpp"

#include "io/json.hpp"
#include "support/version.hpp"

namespace tacet {

std::string checksum_text(std::uint64_t checksum) { return fmt::format("{:016x}", checksum); }

Json graph_json(const GraphAnalysis& analysis) {
  Json predicted = Json::object();
  for (const auto& [workers, speedup] : analysis.speedups)
    predicted[std::to_string(workers)] = speedup;
  Json kinds;
  for (const auto& [name, kind] : analysis.kinds) {
    kinds[name] = {{"count", kind.tasks},
                   {"seconds", kind.seconds},
                   {"ns_per_cell", 1e9 * kind.seconds / static_cast<double>(kind.cells)}};
  }
  const WorkerTime& shares = analysis.shares;
  Json waiting;
  for (int use = 1; use < count(shares.by_use); ++use)
    waiting[WorkerTime::names[use]] = shares.by_use[use];
  const double kernels = shares.by_use[WorkerTime::kernels];
  return {{"steps", analysis.steps},
          {"tasks", analysis.tasks},
          {"elapsed_seconds", analysis.elapsed},
          {"work_seconds", analysis.work},
          {"critical_path_seconds", analysis.critical_path},
          {"submitted_tasks_per_second", analysis.submission_rate},
          {"predicted_speedup", predicted},
          {"shares",
           {{"kernels", kernels},
            {"overhead", shares.with_task_ready},
            {"idle", std::max(0.0, 1 - kernels - shares.with_task_ready - shares.for_other_ranks)},
            {"communication", shares.for_other_ranks}}},
          {"waiting", waiting},
          {"kinds", kinds},
          {"worker_changes", analysis.worker_changes}};
}

Json settings_json(const std::vector<Entry>& resolved) {
  Json json;
  for (const Entry& entry : resolved) {  // appended, as a search for each key would take long
    json.emplace(entry.section(), Json::object())
        .first->get_ref<Json::object_t&>()
        .emplace_back(entry.name(), entry.value);
  }
  return json;
}

Json build_json(const std::string& starpu_version) {
  return {{"version", version},
          {"compiler", compiler},
          {"simd_width", lane_count},
          {"starpu", starpu_version}};
}

std::string as_json(const Error& error, const Settings& settings) {
  return text_of({{"case", settings.name}, {"status", "failed"}, {"message", error.what()}});
}

std::string as_json(const Summary& s, const Settings& settings) {
  constexpr std::array endings{"done", "wall_time", "signal", "failed"};
  Json json{{"case", settings.name},
            {"status", endings[static_cast<int>(s.ending)]},
            {"message", s.message},
            {"warnings", s.warnings},
            {"disturbance", s.disturbance},
            {"time", s.time},
            {"steps", s.steps},
            {"cells", s.cells},
            {"cells_per_level", s.cells_per_level},
            {"cells_per_class", s.cells_per_class},
            {"ranks", s.ranks},
            {"workers", s.workers},
            {"devices", s.on_devices.devices},
            {"cells_per_task", s.cells_per_task},
            {"checksum", checksum_text(s.checksum)},
            {"seconds", s.seconds},
            {"seconds_per_step", s.seconds_per_step},
            {"ns_per_point", s.ns_per_point},
            {"seconds_limiting", s.seconds_limiting},
            {"seconds_adapting", s.seconds_adapting},
            {"seconds_serial", s.seconds_serial},
            {"seconds_writing", s.seconds_writing},
            {"seconds_writing_alone", s.seconds_writing_alone},
            {"seconds_waiting", s.seconds_waiting},
            {"seconds_waiting_for_hulls", s.seconds_waiting_for_hulls},
            {"imbalance", s.imbalance},
            {"migrations", s.migrations},
            {"bytes_sent", s.bytes_sent},
            {"tasks_on_devices", s.on_devices.tasks},
            {"bytes_to_devices", s.on_devices.bytes_out},
            {"bytes_from_devices", s.on_devices.bytes_home},
            {"persistent_bytes", s.persistent_bytes},
            {"peak_rss_bytes", s.peak_rss_bytes},
            {"errors", Json::object()},
            {"tasks", Json::object()},
            {"visits", Json::object()}};
  for (const auto& [name, count] : Ledger::counts) json[name] = s.*count;
  const Description& names = settings.physics->names();
  for (int i = 0; i < count(s.errors); ++i) {
    const auto [l1, l2, linf] = s.errors[i];
    json["errors"][names.primitive[settings.problem.exact_variables[i]]] = {
        {"l1", l1}, {"l2", l2}, {"linf", linf}};
  }
  for (int v = 0; v < count(names.conserved); ++v) {
    if (v == settings.physics->traits().artificial) continue;
    json["totals"]["initial"][names.conserved[v]] = s.initial_totals.at(v);
    json["totals"]["final"][names.conserved[v]] = s.final_totals.at(v);
  }
  json["receivers"] = Json::array();
  for (const Receiver& receiver : settings.output.receivers)
    json["receivers"].push_back(receiver.name);
  for (const Figure& figure : s.figures)
    (figure.group.empty() ? json : json[figure.group])[figure.name] = figure.value;
  for (const auto& [name, total] : s.tasks)
    json[s.policy ? "tasks" : "visits"][name] = {{"count", total.tasks}, {"cells", total.cells}};
  if (s.policy) {
    json["scheduler"] = {{"name", s.policy->name},
                         {"priorities", {s.policy->lowest_priority, s.policy->highest_priority}}};
    json["dependencies"] = s.dependencies();
  }
  if (s.analysis) json["trace"] = graph_json(*s.analysis);
  json["settings"] = settings_json(settings.resolved);
  json["build"] = build_json(s.starpu_version);
  return text_of(json);
}

}  // namespace tacet
