#include "io/output/row_file.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include <cmath>
#include <utility>

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"

namespace tacet {
namespace {

double field_of(const std::string& text) { return plain_number(text).value_or(std::nan("")); }

double time_in(const std::string& row) { return field_of(row.substr(0, row.find(','))); }

/// Another build, or another number of ranks, rounds differently. A sum that should be 0 has no
/// size of its own, so the largest value of the row stands in.
bool are_alike(const std::string& row, const std::string& other) {
  const std::vector<std::string> a = split(row, ',');
  const std::vector<std::string> b = split(other, ',');
  if (a.size() != b.size() || a[0] != b[0]) return false;
  double size = 0;
  double difference = 0;
  for (std::size_t i = 1; i < a.size(); ++i) {
    size = std::max(size, std::abs(field_of(b[i])));
    difference += std::abs(field_of(a[i]) - field_of(b[i]));
  }
  return difference <= 1e-9 * size;
}

}  // namespace

void RowMark::add(std::string_view text) {
  bytes += text.size();
  crc = crc32_z(crc, reinterpret_cast<const Bytef*>(text.data()), text.size());
}

void RowFile::add(double time, std::string_view values) {
  fmt::format_to(std::back_inserter(rows_), "{},{}\n", time, values);
}

void RowFile::flush() {
  if (rows_.empty()) return;
  append_text(path_, rows_);
  mark_.add(std::exchange(rows_, {}));
}

RowFile::Past RowFile::past() const {
  Past past;
  std::error_code ignored;
  if (!is_regular_file(std::filesystem::symlink_status(path_, ignored))) return past;
  const double time = time_in(rows_);
  std::ifstream file(path_, std::ios::binary);
  std::string last;
  std::getline(file, last);
  past.mark.add(last + '\n');
  past.has_header = last + '\n' == header_;
  for (std::string row; std::getline(file, row) && !file.eof() && time_in(row) <= time;
       last = row) {
    if (past.rows++ == 0) past.since = time_in(row);
    past.mark.add(row + '\n');
  }
  past.ends_with_that_row = past.has_header && are_alike(last, rows_);
  return past;
}

void RowFile::continue_from(const Past& past) {
  if (truncate(path_.c_str(), static_cast<off_t>(past.mark.bytes)) != 0) fail_to_write(path_);
  mark_ = past.mark;
  rows_.clear();
}

void RowFile::start_afresh() {
  rows_.insert(0, header_);
  write_text(path_, rows_);
  mark_.add(std::exchange(rows_, {}));
}

}  // namespace tacet
