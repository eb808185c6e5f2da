#include "io/case/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <set>
#include <sstream>

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

/// What a spreadsheet writes for a failed cell, such as #N/A or #DIV/0!, starts no comment.
bool starts_comment(std::string_view text) {
  const std::string_view word = text.substr(0, text.find_first_of(",;| \t"));
  const bool is_error = word == "#N/A" || word == "#NV" ||
                        (word.size() > 3 && 'A' <= word[1] && word[1] <= 'Z' &&
                         (word.back() == '!' || word.back() == '?'));
  return text.starts_with('#') && !is_error;
}

/// A blank stands for any run of blanks and tabs. Empty fields at the end are left out.
std::vector<std::string> fields_of(const std::string& line, char separator) {
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (const char& letter : line) {
    const bool separates = letter == separator || (separator == ' ' && letter == '\t');
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter == '#' && !quoted && starts_comment(&letter)) {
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
  if (separator == ' ' && !fields.empty() && !is_unit(fields[0])) std::erase_if(fields, is_unit);
  return fields;
}

/// With a decimal point or comma, and with Fortran's exponent too.
std::optional<double> number_in(std::string field) {
  for (char& letter : field)
    letter = letter == ',' ? '.' : letter == 'D' || letter == 'd' ? 'e' : letter;
  return plain_number(field.starts_with('+') ? field.substr(1) : field);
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

std::string column_name(const std::string& heading) {
  return replace_all(lower_case(trimmed(heading.substr(0, heading.find_first_of("([/")))), " ",
                     "_");
}

bool are_units(const std::vector<std::string>& fields) {
  return std::ranges::any_of(fields, [](const std::string& field) {
    return column_name(field).empty()
               ? !field.empty()
               : std::set<std::string>{"m", "km", "s", "ft"}.contains(column_name(field));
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

Sheet::Sheet(Entry key, std::filesystem::path path, bool has_names)
    : key_(std::move(key)), path_(std::move(path)) {
  require_readable(key_, path_);
  std::ostringstream bytes;
  bytes << std::ifstream(path_, std::ios::binary).rdbuf();
  std::istringstream text(decode_text(bytes.str(), key_.place() + ": " + path_.string()));
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(std::move(line));
  const char separator = separator_of(lines, has_names ? 1 : 0);
  take_rows(lines, separator, has_names ? 1 : 0);
  drop_empty_columns();
  for (const Row& row : rows_) {
    const int expected = header_.empty() ? columns() : count(header_);
    if (count(row.fields) == expected) continue;
    at_line(row.line).fail(fmt::format(
        "this row has {}, where {} has {}. Fill in what is missing. Decimal commas need "
        "semicolons between the columns.",
        counted(count(row.fields), "field"), header_.empty() ? "the first" : "the header",
        expected));
  }
  check_decimal_marks(separator);
}

/// The rows start after the last line without a number that comes before the first plain row.
void Sheet::take_rows(const std::vector<std::string>& lines, char separator, int most_texts) {
  std::vector<Row> texts;
  std::vector<Row> comments;
  bool has_begun = false;
  for (int i = 0; i < count(lines); ++i) {
    const std::string line = trimmed(lines[i]);
    if (starts_comment(line) || line.starts_with('%') || line.starts_with("//")) {
      const std::size_t start = std::min(line.find_first_not_of("#%/"), line.size());
      if (!has_begun)
        comments.insert(comments.begin(), {i + 1, fields_of(line.substr(start), separator)});
      continue;
    }
    Row row{i + 1, fields_of(lines[i], separator)};
    if (row.fields.empty()) continue;
    if (line.find('#') == std::string::npos && std::ranges::count(line, '"') % 2 == 1)
      at_line(row.line).fail("a quote is not closed. Keep each field on one line.");
    if (!has_begun && numbers_among(row.fields) == 0) {
      rows_.clear();  // a title may have a number
      texts.push_back(std::move(row));
      continue;
    }
    has_begun = has_begun || is_plain_row(row.fields, most_texts);
    rows_.push_back(std::move(row));
  }
  if (!has_begun && (rows_.empty() || numbers_among(rows_.back().fields) < 2))
    fail("it has no row with two or more numbers. Is this the right file?");
  // A line of units may follow the header, and a comment may stand for it.
  const auto fits = [&](const Row& row) {
    return row.fields.size() == rows_.back().fields.size() && numbers_among(row.fields) == 0;
  };
  const std::vector<Row>& above = std::ranges::any_of(texts, fits) ? texts : comments;
  const auto header = std::ranges::find_if(above, [&](const Row& row) {
    const auto next = std::ranges::find_if(&row + 1, above.data() + above.size(), fits);
    const bool is_title =
        &above == &texts && next != above.data() + above.size() && !are_units(next->fields);
    return fits(row) && !is_title;
  });
  if (header != above.end())
    std::ranges::transform(header->fields, std::back_inserter(header_), column_name);
}

void Sheet::drop_empty_columns() {
  for (int column = columns() - 1; column >= 0; --column) {
    const auto is_empty = [&](const Row& row) {
      return column < count(row.fields) && row.fields[column].empty();
    };
    if (!std::ranges::all_of(rows_, is_empty)) continue;
    for (Row& row : rows_) row.fields.erase(row.fields.begin() + column);
    if (!header_.empty()) header_.erase(header_.begin() + column);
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
  if (const std::optional<double> value = number_in(text(row, column))) return *value;
  place(row).fail(
      fmt::format("{} in column {} is not a finite number. Give one, or remove the row.",
                  in_quotes(text(row, column)), column + 1));
}

Entry Sheet::at_line(int line) const {
  return {fmt::format("{}: {}:{}", key_.key, path_.string(), line), "", key_.origin};
}

void Sheet::fail(const std::string& problem) const { key_.fail(path_.string() + ": " + problem); }

}  // namespace tacet
