// Rows of figures, for a terminal or a spreadsheet.
#pragma once

#include "io/json.hpp"
#include "io/report/statistics.hpp"

namespace tacet {

/// The first two columns are words, and the others end in line.
std::string aligned(const std::vector<std::vector<std::string>>& rows);

/// A row for each of some flat records. An interval takes two columns.
std::string as_csv(const std::vector<Json>& records);

/// "1.05 (1.01-1.09)".
std::string with_interval(const Estimate& estimate);
Json interval_json(const Estimate& estimate);

}  // namespace tacet
