// A trace as the files that ViTE, StarVZ and Graphviz read. docs/traces.md lists their rules.
#pragma once

#include <array>
#include <ostream>
#include <string>
#include <string_view>

#include "io/files.hpp"
#include "support/trace.hpp"

namespace tacet {

/// paje.trace, tasks.rec, dag.dot, data.rec, config.yaml and step.dot.
void write_trace(const Trace& trace, const Path& directory);

/// The same in every viewer, and in the report.
std::array<int, 3> task_colour(std::string_view name);
std::string task_colour_code(std::string_view name);

/// How the files name tasks and times.
class TraceNames {
 public:
  explicit TraceNames(const Trace& trace);

  [[nodiscard]] std::string job(int task) const;
  [[nodiscard]] int order(int task) const;

  /// Whole nanoseconds since the trace began, and those as milliseconds with six decimals.
  [[nodiscard]] std::int64_t ticks(double time) const;
  static std::string stamp(std::int64_t ticks);

 private:
  const Trace& trace_;
  std::vector<int> first_of_rank_;
  double origin_;
};

void write_paje(const Trace& trace, std::ostream& out);

}  // namespace tacet
