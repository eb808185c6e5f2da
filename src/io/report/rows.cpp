#include "io/report/rows.hpp"

#include <fmt/ranges.h>

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"

namespace tacet {
namespace {

std::string csv_field(const Json& value) {
  if (!value.is_string()) return value.is_null() ? "" : value.dump();
  auto text = value.get<std::string>();
  // A spreadsheet would run it as a formula.
  if (text.find_first_of("=+-@") == 0 && !plain_number(text.substr(text[0] == '+' ? 1 : 0)))
    text.insert(0, "'");
  return text.find_first_of(",\"\r\n") == std::string::npos
             ? text
             : '"' + replace_all(text, "\"", "\"\"") + '"';
}

}  // namespace

std::string aligned(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths(rows[0].size());
  for (const auto& row : rows) {
    for (int i = 0; i < count(row); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (int i = 0; i < count(row); ++i)
      line += i < 2 ? fmt::format("{:<{}}  ", row[i], widths[i])
                    : fmt::format("{:>{}}  ", row[i], widths[i]);
    text += trimmed(line) + '\n';
  }
  return text;
}

std::string as_csv(const std::vector<Json>& records) {
  std::string text;
  for (const Json& record : records) {
    std::vector<std::string> header;
    std::vector<std::string> row;
    for (const auto& field : record.items()) {
      const bool is_interval = field.key().ends_with("_interval") && !field.value().is_string();
      for (int end = 0; end < (is_interval ? 2 : 1); ++end) {
        header.push_back(
            csv_field(is_interval ? replace_all(field.key(), "interval", end == 0 ? "low" : "high")
                                  : field.key()));
        row.push_back(csv_field(field.value().is_array() ? field.value()[end] : field.value()));
      }
    }
    if (text.empty()) text = fmt::format("{}\n", fmt::join(header, ","));
    text += fmt::format("{}\n", fmt::join(row, ","));
  }
  return text;
}

std::string with_interval(const Estimate& estimate) {
  std::string value = fmt::format("{:.2f}", estimate.value);
  if (!estimate.has_interval() || estimate.low == estimate.high) return value;
  return fmt::format("{} ({:.2f}-{})", value, estimate.low,
                     estimate.high < 1e4 ? fmt::format("{:.2f}", estimate.high)
                                         : fmt::format("{:.0e}", estimate.high));
}

Json interval_json(const Estimate& estimate) {
  return estimate.has_interval() ? Json{estimate.low, estimate.high} : Json();
}

}  // namespace tacet
