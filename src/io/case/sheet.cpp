#include "io/case/sheet.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <set>
#include <sstream>

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"
#include "io/case/units.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

constexpr const char* surface_text = "1e299";

std::string with_surface_as_number(std::string line) {
  constexpr const char* between = " \t,;|\"";
  const std::string word = "surface";
  const std::size_t start = lower_case(line).rfind(word);
  if (start == std::string::npos || start == 0) return line;
  const std::size_t before = line.find_last_not_of(between, start - 1);
  const bool follows_number =
      before < start - 1 && std::strchr("0123456789.", line[before]) != nullptr;
  // The 0 at the end of the line is found too.
  const bool is_whole = std::strchr(between, line[start + word.size()]) != nullptr;
  return follows_number && is_whole ? line.replace(start, word.size(), surface_text) : line;
}

/// What a spreadsheet writes for a failed cell, such as #N/A or #DIV/0!, starts no comment.
bool starts_comment(std::string_view text) {
  const std::string_view word = text.substr(0, text.find_first_of(",;| \t"));
  const bool is_error = word == "#N/A" || word == "#NV" ||
                        (word.size() > 3 && 'A' <= word[1] && word[1] <= 'Z' &&
                         (word.back() == '!' || word.back() == '?'));
  return text.starts_with('#') && !is_error;
}

/// With a decimal point or comma, and with Fortran's exponent too.
std::optional<double> number_in(std::string field) {
  for (char& letter : field)
    letter = letter == ',' ? '.' : letter == 'D' || letter == 'd' ? 'e' : letter;
  return plain_number(field.starts_with('+') ? field.substr(1) : field);
}

/// As in well#3, where it is part of a name.
bool is_within_word(const std::string& before) {
  return !before.empty() && before.back() != ' ' && before.back() != '\t' &&
         !number_in(trimmed(before));
}

/// A blank stands for any run of blanks and tabs. Empty fields at the end are left out.
std::vector<std::string> fields_of(const std::string& line, char separator) {
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (const char& letter : line) {
    const bool separates = letter == separator || (separator == ' ' && letter == '\t');
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter == '#' && !quoted && starts_comment(&letter) &&
               !is_within_word(fields.back())) {
      break;
    } else if (!separates || quoted) {
      fields.back() += letter;
    } else if (separator != ' ' || !fields.back().empty()) {
      fields.emplace_back();
    }
  }
  for (std::string& field : fields) {
    const bool is_ascii = std::ranges::all_of(field, [](char c) { return (c & 0x80) == 0; });
    field = trimmed(is_ascii ? field : plain_signs(plain_spacing(field)));
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  // Between blanks, a unit in brackets belongs to the name before it.
  const auto is_unit = [](const std::string& field) { return field.find_first_of("([") == 0; };
  for (int i = count(fields) - 1; separator == ' ' && i > 0 && !is_unit(fields[0]); --i) {
    if (!is_unit(fields[i])) continue;
    if (!number_in(fields[i - 1]) || !scaled_unit_in(fields[i]).empty()) fields[i - 1] += fields[i];
    fields.erase(fields.begin() + i);
  }
  return fields;
}

int numbers_among(const std::vector<std::string>& fields) {
  return static_cast<int>(std::ranges::count_if(
      fields, [](const std::string& field) { return number_in(field).has_value(); }));
}

bool is_plain_row(const std::vector<std::string>& fields, int most_texts) {
  const int numbers = numbers_among(fields);
  return numbers >= 2 && numbers + most_texts + std::ranges::count(fields, "") >= count(fields);
}

/// The first that makes a row of numbers of some line, from the last line back. Failing that, the
/// rows may have other columns of text.
char separator_of(const std::vector<std::string>& lines, int most_texts) {
  for (const int texts : {most_texts, 1000}) {
    for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
      for (const char separator : {'\t', ';', '|', ',', ' '}) {
        if (is_plain_row(fields_of(*line, separator), texts)) return separator;
      }
    }
  }
  return ',';
}

bool has_numbers_in_same_places(const std::vector<std::string>& a,
                                const std::vector<std::string>& b) {
  const auto is_number = [](const std::string& field) { return number_in(field).has_value(); };
  return std::ranges::equal(a, b, {}, is_number, is_number);
}

std::string column_name(const std::string& heading) {
  return replace_all(lower_case(trimmed(heading.substr(0, heading.find_first_of("([/")))), " ",
                     "_");
}

/// It may stand in brackets, after a slash, or at the end of the name.
std::string scaled_unit_of(const std::string& heading) {
  const std::size_t start = heading.find_first_of("([/_ ");
  return start == std::string::npos ? "" : scaled_unit_in(heading.substr(start));
}

bool are_units(const std::vector<std::string>& fields) {
  return std::ranges::any_of(fields, [](const std::string& field) {
    const std::string name = column_name(field);
    return name.empty()
               ? !field.empty()
               : std::set<std::string>{"m", "km", "s", "ft", "cm", "mm", "ms"}.contains(name);
  });
}

/// As 1,234 or 1.234 may be a thousand.
bool may_group_thousands(const std::string& field) {
  const std::size_t first = field.find_first_not_of("+-");
  const std::size_t mark = field.find_first_of(".,");
  return field[first] != '0' && mark > first && mark - first <= 3 && field.size() == mark + 4 &&
         field.find_first_of("eEdD") == std::string::npos;
}

}  // namespace

void require_readable(const Entry& key, const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::is_regular_file(path, error) && std::ifstream(path)) return;
  key.fail(fmt::format("cannot read {}: {}. A relative path starts at the case file.",
                       path.string(), error ? error.message() : "it is no readable file"));
}

Sheet::Sheet(Entry key, std::filesystem::path path, bool has_names, bool has_places)
    : key_(std::move(key)), path_(std::move(path)), has_places_(has_places) {
  require_readable(key_, path_);
  std::ostringstream bytes;
  bytes << std::ifstream(path_, std::ios::binary).rdbuf();
  std::istringstream text(decode_text(bytes.str(), key_.place() + ": " + path_.string()));
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(std::move(line));
  for (int i = 0; has_places && i < count(lines); ++i) lines[i] = with_surface_as_number(lines[i]);
  const char separator = separator_of(lines, has_names ? 1 : 0);
  take_rows(lines, separator, has_names ? 1 : 0);
  drop_empty_columns();
  for (const Row& row : rows_) {
    const int expected = header_.empty() ? columns() : count(header_);
    if (count(row.fields) == expected) continue;
    at_line(row.line).fail(fmt::format(
        "this row has {}, where {} has {}. Fill in what is missing. Decimal commas need "
        "semicolons between the columns, and # after a blank starts a comment.",
        counted(count(row.fields), "field"), header_.empty() ? "the first" : "the header",
        expected));
  }
  check_decimal_marks(separator);
  for (Row& row : rows_) std::ranges::replace(row.fields, std::string(surface_text), "surface");
}

/// All lines from the first plain row on are rows. So are those between it and the header, and
/// without a header those after the last line that has no number.
void Sheet::take_rows(const std::vector<std::string>& lines, char separator, int most_texts) {
  std::vector<Row> comments;
  for (int i = 0; i < count(lines); ++i) {
    const std::string line = trimmed(lines[i]);
    if (starts_comment(line) || line.starts_with('%') || line.starts_with("//")) {
      const std::size_t start = std::min(line.find_first_not_of("#%/"), line.size());
      comments.push_back({i + 1, fields_of(line.substr(start), separator)});
      continue;
    }
    Row row{i + 1, fields_of(lines[i], separator)};
    if (row.fields.empty()) continue;
    if (line.find('#') == std::string::npos && std::ranges::count(line, '"') % 2 == 1)
      at_line(row.line).fail("a quote is not closed. Keep each field on one line.");
    rows_.push_back(std::move(row));
  }
  const auto has_two = [](const Row& row) { return numbers_among(row.fields) >= 2; };
  const auto last = std::find_if(rows_.rbegin(), rows_.rend(), has_two);
  if (last == rows_.rend()) fail("it has no row with two or more numbers. Is this the right file?");
  const auto first = std::ranges::find_if(rows_, [&](const Row& row) {
    return is_plain_row(row.fields, most_texts) ||
           has_numbers_in_same_places(row.fields, last->fields);
  });
  const int first_line = first->line;
  const auto is_text = [](const Row& row) { return numbers_among(row.fields) == 0; };
  std::vector<Row> texts;
  std::copy_if(rows_.begin(), first, std::back_inserter(texts), is_text);
  std::erase_if(comments, [&](const Row& row) { return row.line > first_line; });
  const int header = take_header(texts, comments, last->fields.size());
  const int start = header > 0 || texts.empty() ? header : texts.back().line;
  std::erase_if(rows_, [&](const Row& row) {
    if (row.line <= start || row.line >= first_line) return row.line <= start;
    // A rule or a remark may stand under the header too.
    const std::string line = trimmed(lines[row.line - 1]);
    const bool has_columns = separator == ' ' ? row.fields.size() <= header_.size()
                                              : line.find(separator) != std::string::npos;
    return is_text(row) && (!has_columns || words_in(line).size() == 1 || are_units(row.fields));
  });
}

/// A line of units may follow the header, and a comment may stand for it. Returns its line, or 0.
int Sheet::take_header(std::vector<Row> texts, std::vector<Row> comments, std::size_t columns) {
  const auto does_not_fit = [&](const Row& row) {
    return row.fields.size() != columns || numbers_among(row.fields) > 0 ||
           std::ranges::all_of(row.fields, [](const auto& field) {
             return field.find_first_not_of("-=_:") == std::string::npos;
           });
  };
  std::erase_if(texts, does_not_fit);
  std::erase_if(comments, does_not_fit);
  std::vector<Row>& above = texts.empty() ? comments : texts;
  if (above.empty()) return 0;
  std::vector<std::string> units(columns);
  for (; above.size() > 1 && are_units(above.back().fields); above.pop_back())
    units = above.back().fields;
  for (std::size_t i = 0; i < columns; ++i) {
    const std::string& heading = above.back().fields[i];
    header_.push_back(column_name(heading));
    scaled_units_.push_back(scaled_unit_of(heading + ' ' + units[i]));
  }
  return above.back().line;
}

void Sheet::drop_empty_columns() {
  for (int column = columns() - 1; column >= 0; --column) {
    const auto is_empty = [&](const Row& row) {
      return column < count(row.fields) && row.fields[column].empty();
    };
    if (!std::ranges::all_of(rows_, is_empty)) continue;
    for (Row& row : rows_) row.fields.erase(row.fields.begin() + column);
    if (column >= count(header_)) continue;
    header_.erase(header_.begin() + column);
    scaled_units_.erase(scaled_units_.begin() + column);
  }
}

/// Semicolons suggest decimal commas, and anything else decimal points. The other mark must show in
/// some number that it does not group thousands.
void Sheet::check_decimal_marks(char separator) const {
  const char usual = separator == ';' ? ',' : '.';
  const Row* with_usual = nullptr;
  const Row* with_other = nullptr;
  bool is_sure = false;
  for (const Row& row : rows_) {
    for (const std::string& field : row.fields) {
      const std::size_t mark = field.find_first_of(".,");
      if (mark == std::string::npos || !number_in(field)) continue;
      (field[mark] == usual ? with_usual : with_other) = &row;
      is_sure = is_sure || (field[mark] != usual && !may_group_thousands(field));
    }
  }
  if (with_other == nullptr || (is_sure && with_usual == nullptr)) return;
  const std::array names{usual == ',' ? "comma" : "point", usual == ',' ? "point" : "comma"};
  at_line(with_other->line)
      .fail(fmt::format(
          "a {} in this row may mark decimals or thousands{}. Write all numbers with a decimal {}, "
          "and without marks for thousands.",
          names[1],
          with_usual != nullptr ? fmt::format(", as line {} has a {}", with_usual->line, names[0])
                                : "",
          names[0]));
}

std::optional<int> Sheet::column(const std::string& name) const {
  if (std::ranges::count(header_, column_name(name)) > 1)
    fail(fmt::format("it has two columns {}. Remove one.", in_quotes(name)));
  const auto found = std::ranges::find(header_, column_name(name));
  return found == header_.end() ? std::nullopt : std::optional<int>(found - header_.begin());
}

double Sheet::number(int row, int column) const {
  if (has_places_ && text(row, column) == "surface") return on_surface;
  if (const std::optional<double> value = number_in(text(row, column))) return *value;
  place(row).fail(
      fmt::format("{} in column {} is not a finite number. Give one, or remove the row.",
                  in_quotes(text(row, column)), column + 1));
}

std::string Sheet::in_scaled_units(std::span<const int> columns) const {
  std::vector<std::string> parts;
  for (const int column : columns) {
    if (!header_.empty() && !scaled_units_[column].empty())
      parts.push_back(header_[column] + " in " + scaled_units_[column]);
  }
  return fmt::format("{}", fmt::join(parts, " and "));
}

Entry Sheet::at_line(int line) const {
  return {fmt::format("{}: {}:{}", key_.key, path_.string(), line), "", key_.origin};
}

void Sheet::fail(const std::string& problem) const { key_.fail(path_.string() + ": " + problem); }

}  // namespace tacet
