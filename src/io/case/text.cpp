#include "io/case/text.hpp"

#include <fmt/ranges.h>
#include <iconv.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "support/error.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> convert(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string input(bytes);
  std::string output(4 * input.size() + 4, '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t unread = input.size();
  std::size_t room = output.size();
  const bool converted =
      iconv(converter, &from, &unread, &to, &room) != static_cast<std::size_t>(-1);
  iconv_close(converter);
  output.resize(output.size() - room);
  return converted ? std::optional(output) : std::nullopt;
}

/// Without a mark, wide text shows in the zero bytes round its first, ASCII, character.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  if (bytes.substr(1, 3) == "\0\0\0"sv) return "UTF-32LE";
  if (bytes[1] == '\0') return "UTF-16LE";
  return bytes[0] == '\0' ? "UTF-16BE" : nullptr;
}

using Replacements = std::initializer_list<std::pair<std::string_view, std::string_view>>;

std::string replace_each(std::string text, Replacements replacements) {
  for (const auto& [from, to] : replacements) text = replace_all(std::move(text), from, to);
  return text;
}

/// Insertions, deletions, changes, and swaps of neighbours.
int edit_distance(std::string_view a, std::string_view b) {
  std::vector<int> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<int> last = row;
  for (int i = 1; i <= count(a); ++i) {
    const std::vector<int> before_last = std::exchange(last, row);
    row[0] = i;
    for (int j = 1; j <= count(b); ++j) {
      row[j] =
          std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], before_last[j - 2] + 1);
    }
  }
  return row.back();
}

/// Of keys, only the last parts count: all keys of a section share the rest.
bool resembles(std::string_view typed, std::string_view known) {
  for (std::string_view* name : {&typed, &known}) {
    name->remove_prefix(name->rfind('.') + 1);
    name->remove_prefix(std::min(name->find_first_not_of('-'), name->size()));
  }
  const auto [shorter, longer] =
      std::minmax(typed, known, [](auto a, auto b) { return a.size() < b.size(); });
  return 5 * edit_distance(typed, known) <= 2 * count(longer) ||
         (shorter.size() >= 3 && longer.find(shorter) != std::string_view::npos);
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& name) {
  std::optional<std::string> text;
  if (const char* wide = wide_encoding(bytes)) {
    text = convert(bytes, wide);
  } else {
    if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
    for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
      if (!text) text = convert(bytes, encoding);
    }
  }
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError(name +
                     ": this is not a text file, or it is cut short. Save the case as UTF-8.");
  }
  return replace_each(
      *text, {{"\uFEFF", ""}, {"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}, {"\x1A", ""}});
}

std::string plain_spacing(std::string text) {
  return replace_each(std::move(text), {{"\t", " "},
                                        {"\f", " "},
                                        {"\u00A0", " "},
                                        {"\u2009", " "},
                                        {"\u202F", " "},
                                        {"\u3000", " "},
                                        {"\u200B", ""},
                                        {"\u201C", "\""},
                                        {"\u201D", "\""},
                                        {"\u2018", "'"},
                                        {"\u2019", "'"}});
}

std::string plain_signs(std::string text) {
  return replace_each(std::move(text), {{"\u2212", "-"},
                                        {"\u2013", "-"},
                                        {"\u2011", "-"},
                                        {"\u00D7", "*"},
                                        {"\u00B7", "*"},
                                        {"\u03C0", "pi"},
                                        {"\u2264", "<="},
                                        {"\u2265", ">="},
                                        {"\u00B2", "^2"},
                                        {"\u00B3", "^3"},
                                        {"**", "^"}});
}

std::string trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return {};
  return std::string(text.substr(first, text.find_last_not_of(" \t\n") + 1 - first));
}

std::string lower_case(std::string text) {
  for (char& c : text) {  // not tolower, which depends on the locale
    if ('A' <= c && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return text;
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  std::size_t found = text.find(from);
  if (found == std::string::npos) return text;
  std::string result;
  std::size_t done = 0;
  for (; found != std::string::npos; found = text.find(from, done)) {
    result.append(text, done, found - done).append(to);
    done = found + from.size();
  }
  return result.append(text, done);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t first = 0; first <= text.size();) {
    const std::size_t end = std::min(text.find(separator, first), text.size());
    parts.push_back(trimmed(text.substr(first, end - first)));
    first = end + 1;
  }
  return parts;
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 70);
  while (length < text.size() && (text[length] & 0xC0) == 0x80) ++length;  // whole characters
  return fmt::format("'{}{}'", printable(text.substr(0, length)),
                     length < text.size() ? "..." : "");
}

std::string suggestion(const std::string& wrong, std::span<const std::string> names) {
  if (names.empty()) return "Leave it out.";
  const std::string typed = lower_case(wrong.substr(0, 64));
  const auto rank_of = [&](const std::string& name) {
    const std::string known = lower_case(name.substr(0, 64));
    return std::pair(!resembles(typed, known), edit_distance(typed, known));
  };
  const std::string& nearest = *std::ranges::min_element(names, {}, rank_of);
  const std::string all = fmt::format("Choose from: {}.", fmt::join(names, ", "));
  if (rank_of(nearest).first)
    return names.size() <= 40 ? all : "`tacet run --help` lists the keys.";
  return fmt::format("Did you mean '{}'?{}", nearest,
                     names.size() > 1 && names.size() <= 8 ? ' ' + all : "");
}

bool is_utf8(std::string_view text) { return convert(text, "UTF-8").has_value(); }

std::string counted(long number, const std::string& noun) {
  return std::to_string(number) + ' ' + noun + (number == 1 ? "" : "s");
}

}  // namespace tacet
