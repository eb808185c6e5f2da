#pragma once

#include <map>
#include <optional>

#include "io/files.hpp"

namespace tacet {

/// What a run has written to a file so far. A restart knows its own rows by it.
struct RowMark {
  void add(std::string_view text);
  bool operator==(const RowMark&) const = default;

  std::uint64_t bytes = 0;
  std::uint64_t crc = 0;
};

/// By the files' names within the output folder.
using RowMarks = std::map<std::string, RowMark>;

/// A CSV file that grows by rows, each of which starts with its time.
class RowFile {
 public:
  RowFile(Path path, std::string header) : path_(std::move(path)), header_(std::move(header)) {}

  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] const RowMark& mark() const { return mark_; }

  /// Only collects. `flush` writes.
  void add(double time, std::string_view values);
  void flush();

  /// What the file holds of the times up to that of the one row that has been collected.
  struct Past {
    RowMark mark;
    std::int64_t rows = 0;
    double since = 0;
    bool has_header = false;          ///< That of this run.
    bool ends_with_that_row = false;  ///< Up to round-off.
  };
  [[nodiscard]] Past past() const;

  /// Each of these starts the file. The first keeps its past, in place of the collected row.
  void continue_from(const Past& past);
  void start_afresh();

 private:
  Path path_;
  std::string header_;
  std::string rows_;
  RowMark mark_;
};

}  // namespace tacet
