#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "io/case/case_file.hpp"

namespace tacet {

/// The number that stands for the word `surface`, as the last coordinate of a place.
inline constexpr double on_surface = 1e299;

/// A table in a text file, as people and spreadsheets save it. Its faults are `InputError`s that
/// name the key of the case, the file and the line.
class Sheet {
 public:
  /// All rows hold numbers, apart from one column of names if it `has_names`. In one that
  /// `has_places`, the word `surface` after a number counts as `on_surface`.
  Sheet(Entry key, std::filesystem::path path, bool has_names = false, bool has_places = false);

  [[nodiscard]] int rows() const { return static_cast<int>(rows_.size()); }
  [[nodiscard]] int columns() const { return static_cast<int>(rows_[0].fields.size()); }

  /// In lower case, and without units in brackets. Empty if there is no header.
  [[nodiscard]] const std::vector<std::string>& header() const { return header_; }
  [[nodiscard]] std::optional<int> column(const std::string& name) const;

  [[nodiscard]] const std::string& text(int row, int column) const {
    return rows_[row].fields[column];
  }
  [[nodiscard]] double number(int row, int column) const;

  /// "depth in km and vs in km", for those of the columns whose unit is none of SI's own.
  [[nodiscard]] std::string in_scaled_units(std::span<const int> columns) const;

  /// For messages: the key, with the file and the line of a row.
  [[nodiscard]] Entry place(int row) const { return at_line(rows_[row].line); }
  [[noreturn]] void fail(const std::string& problem) const;

 private:
  struct Row {
    int line;
    std::vector<std::string> fields;
  };

  [[nodiscard]] Entry at_line(int line) const;
  void take_rows(const std::vector<std::string>& lines, char separator, int most_texts);
  int take_header(std::vector<Row> texts, std::vector<Row> comments, std::size_t columns);
  void drop_empty_columns();
  void check_decimal_marks(char separator) const;

  Entry key_;
  std::filesystem::path path_;
  bool has_places_;
  std::vector<std::string> header_;
  std::vector<std::string> scaled_units_;  ///< For each of those.
  std::vector<Row> rows_;
};

/// Throws unless it is a regular file that can be read.
void require_readable(const Entry& key, const std::filesystem::path& path);

}  // namespace tacet
