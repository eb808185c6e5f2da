// A trace as the files that ViTE, StarVZ and Graphviz read. docs/traces.md lists their rules.
#pragma once

#include "io/shared_draft.hpp"
#include "io/trace/analysis.hpp"
#include "parallel/ranks.hpp"

namespace tacet {

/// paje.trace, tasks.rec, program.rec, dag.dot, data.rec, config.yaml and step.dot. All ranks call
/// this, and each writes its own part of each file.
void write_trace(const Trace& trace, const GraphAnalysis& analysis, const Path& directory);

/// The same in every viewer, and in the report.
std::array<int, 3> task_colour(std::string_view name);
std::string task_colour_code(std::string_view name);

/// How the files name tasks and times.
class TraceNames {
 public:
  /// All ranks call this.
  explicit TraceNames(const Trace& trace);

  static std::string job(int task, int rank);
  [[nodiscard]] std::int64_t message(int received) const { return messages_.before + received; }
  [[nodiscard]] bool has_messages() const { return messages_.total > 0; }

  /// Whole nanoseconds since the trace began, and those as milliseconds with six decimals.
  [[nodiscard]] std::int64_t ticks(double time) const;
  static std::string stamp(std::int64_t ticks);

 private:
  ranks::Prefix messages_;
  double origin_;
};

void write_paje(const Trace& trace, const GraphAnalysis& analysis, const TraceNames& names,
                SharedDraft& file);

}  // namespace tacet
