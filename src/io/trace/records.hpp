// A trace in the format of GNU recutils, as StarPU's tasks.rec is. docs/traces.md has the fields.
#pragma once

#include "io/trace/trace_files.hpp"

namespace tacet {

/// This rank's part of tasks.rec.
std::string task_records(const Trace& trace, const TraceNames& names);

/// program.rec: the run, its steps, and what this rank's main thread did.
std::string program_records(const Trace& trace, const TraceNames& names);

/// From those two files of one rank. Throws an `InputError` with the line that is wrong.
Trace load_trace(const Path& directory);

namespace records {
inline constexpr std::array modes{"R", "W", "RW"};
inline constexpr std::array spans{"loop",     "submission", "sweeps",  "awaiting",
                                  "draining", "collective", "writing", "review"};
}  // namespace records

}  // namespace tacet
