#pragma once

#include "io/case/settings.hpp"
#include "io/output/norms.hpp"
#include "io/trace/analysis.hpp"

namespace tacet {

enum class Ending { done, wall_time, signal, failed };

/// What counts from the start of a case, across restarts.
struct Ledger {
  std::int64_t reruns = 0;
  std::int64_t steps_redone = 0;
  std::int64_t cell_updates = 0;
  std::int64_t mesh_changes = 0;
  std::int64_t troubled_cells_max = 0;
  std::vector<double> initial_totals;
  std::map<std::string, double> accumulated;  ///< Of the figures that are, by name.

  [[nodiscard]] std::vector<Figure> with_history(std::vector<Figure> figures) const {
    for (Figure& figure : figures) {
      if (figure.accumulates)
        figure.value = accumulated.contains(figure.name) ? accumulated.at(figure.name) : 0;
    }
    return figures;
  }

  /// By their names in summaries and checkpoints.
  static constexpr std::array counts{std::pair{"reruns", &Ledger::reruns},
                                     std::pair{"steps_redone", &Ledger::steps_redone},
                                     std::pair{"cell_updates", &Ledger::cell_updates},
                                     std::pair{"mesh_changes", &Ledger::mesh_changes},
                                     std::pair{"troubled_cells_max", &Ledger::troubled_cells_max}};
};

/// What a run did. docs/results.md says what each figure means.
struct Summary : Ledger {
  Ending ending = Ending::done;
  std::string message;
  std::vector<std::string> warnings;
  bool resumable = false;  ///< It ended early, with a checkpoint.
  bool ends_between_frames = false;
  double time = 0;
  std::int64_t steps = 0;
  std::int64_t cells = 0;
  std::vector<std::int64_t> cells_per_level;
  std::vector<std::int64_t> cells_per_class;
  std::int64_t migrations = 0;
  int ranks = 1;
  int workers = 1;
  int cells_per_task = 0;
  std::uint64_t checksum = 0;

  double seconds = 0;
  double seconds_per_step = 0;
  double ns_per_point = 0;
  double seconds_limiting = 0;
  double seconds_adapting = 0;
  double seconds_serial = 0;
  double seconds_writing = 0;
  double seconds_writing_alone = 0;
  double seconds_waiting = 0;
  double seconds_waiting_for_hulls = 0;
  double imbalance = 0;
  std::size_t bytes_sent = 0;
  std::size_t persistent_bytes = 0;
  std::size_t peak_rss_bytes = 0;

  std::vector<Norms> errors;
  std::vector<double> final_totals;
  std::vector<Figure> figures;          ///< After the last step.
  std::optional<PolicyInForce> policy;  ///< If StarPU ran the tasks.
  bool is_explicit = false;
  std::string disturbance;  ///< In words. Empty if there was none.
  std::map<std::string, TaskCount> tasks;
  DeviceCounts on_devices;
  std::string starpu_version;

  std::optional<Trace> trace;  ///< This rank's.
  std::optional<GraphAnalysis> analysis;

  [[nodiscard]] double share_on_devices() const {
    std::int64_t all = 0;
    for (const auto& [name, total] : tasks) all += total.tasks;
    return static_cast<double>(on_devices.tasks) /
           static_cast<double>(std::max<std::int64_t>(all, 1));
  }
  /// To the devices, and home again.
  [[nodiscard]] std::size_t bytes_moved() const {
    return on_devices.bytes_out + on_devices.bytes_home;
  }

  /// Empty for a traversal.
  [[nodiscard]] const char* dependencies() const {
    return !policy ? "" : is_explicit ? "explicit" : "handles";
  }
};

std::string checksum_text(std::uint64_t checksum);

/// The text of summary.json.
std::string as_json(const Summary& summary, const Settings& settings);

/// The same for a run that an error has ended.
std::string as_json(const Error& error, const Settings& settings);

}  // namespace tacet
