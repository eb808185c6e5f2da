#include "io/case/case_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "io/case/text.hpp"
#include "support/error.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

constexpr std::size_t nowhere = std::string::npos;

std::string normal_key(const std::string& key) {
  const std::size_t dot = std::min(key.find('.'), key.size());
  const std::string section = lower_case(key.substr(0, dot));
  if (section == "define" || section == "receivers" || section == "data" || section == "integrals")
    return section + key.substr(dot);
  return replace_all(lower_case(key), "-", "_");
}

/// Formulas tell X from x. The files of receivers cannot, on every system.
std::string distinct_form(const std::string& key) {
  return key.starts_with("receivers.") ? lower_case(key) : key;
}

std::string without_comment(const std::string& text, bool is_path) {
  for (std::size_t at = text.find_first_of("#;"); at != nowhere;
       at = text.find_first_of("#;", at + 1)) {
    if (!is_path || at == 0 || text[at - 1] == ' ') return trimmed(text.substr(0, at));
  }
  return text;
}

/// The place of the quote that closes the one at the start. Within, a quote is written twice.
std::size_t closing_quote(const std::string& text) {
  std::size_t at = text.find(text[0], 1);
  while (at != nowhere && text[at + 1] == text[0]) at = text.find(text[0], at + 2);
  return at;
}

std::string bare_value(const Entry& entry, bool may_have_comment) {
  const std::string& text = entry.value;
  const bool is_path = entry.key == "output.directory" || entry.key == "output.stations" ||
                       entry.key == "run.scheduler_library" || entry.section() == "data" ||
                       (entry.section() == "source" && entry.key.ends_with(".file"));
  if (text.empty() || (text[0] != '"' && text[0] != '\''))
    return may_have_comment ? without_comment(text, is_path) : text;
  const std::size_t close = closing_quote(text);
  if (close != nowhere && without_comment(trimmed(text.substr(close + 1)), false).empty())
    return replace_all(trimmed(text.substr(1, close - 1)), std::string(2, text[0]),
                       {text.data(), 1});
  // Checkpoints of format 1 have a folder's own quotes as they are.
  if (is_path && text.size() > 2 && text.back() == text[0]) return text.substr(1, text.size() - 2);
  if (close == nowhere) entry.fail("the quote is not closed. Close it on the same line.");
  entry.fail("there is text after the closing quote. Put the whole value in one pair of quotes.");
}

}  // namespace

void Entry::fail(const std::string& problem) const { throw InputError(place() + ": " + problem); }

CaseFile::CaseFile(std::string_view bytes, std::string source, const std::string& name, Kind kind)
    : source_(std::move(source)), name_(printable(name)), kind_(kind) {
  if (kind == given && bytes.size() > max_case_bytes)
    throw InputError(source_ + ": a case may have at most 1 MiB. Is this the right file?");
  const std::vector<std::string> lines = split(plain_spacing(decode_text(bytes, source_)), '\n');
  std::string section;
  for (int number = 0; number < count(lines); ++number) {
    const std::string origin = fmt::format("{}:{}", source_, number + 1);
    std::string line = lines[number];
    const bool may_continue = line.find_first_of("#;") == nowhere;
    while (may_continue && line.ends_with(" \\") && number + 1 < count(lines)) {
      line.pop_back();
      line += lines[++number];
    }
    if (!line.empty() && line[0] != '#' && line[0] != ';') parse_line(line, origin, section);
  }
}

void CaseFile::parse_line(const std::string& line, const std::string& origin,
                          std::string& section) {
  if (line[0] == '[') {
    const std::string header = without_comment(line, false);
    if (!header.ends_with(']') || header.size() < 3) {
      throw InputError(
          fmt::format("{}: {} is no section header. Write it as [name], on a line of its own.",
                      origin, in_quotes(line)));
    }
    section = replace_all(trimmed(header.substr(1, header.size() - 2)), " ", ".") + '.';
    return;
  }
  const std::size_t sign = line.find_first_of("=:#;");
  if (sign == nowhere || sign == 0 || line[sign] == '#' || line[sign] == ';') {
    throw InputError(fmt::format("{}: {} is not of the form key = value. Start a comment with #.",
                                 origin, in_quotes(line)));
  }
  Entry entry{normal_key(section + trimmed(line.substr(0, sign))), trimmed(line.substr(sign + 1)),
              origin};
  if (entry.key.size() > 200) throw InputError(origin + ": a key may have at most 200 characters.");
  if (entry.key.find('.') == nowhere)
    entry.fail("this key is in no section. Put a [section] line above it.");
  entry.value = bare_value(entry, true);
  if (entry.value.empty()) entry.fail("the value is missing. Give one, or remove the line.");
  if (const Entry* earlier = find(entry.key))
    entry.fail("the key is given twice, first at " + earlier->origin + ". Remove one of the two.");
  if (kind_ == given && entries_.size() == max_case_entries)
    entry.fail("a case may have at most 10000 keys.");
  add(std::move(entry));
}

void CaseFile::add(Entry entry) {
  places_[distinct_form(entry.key)] = entries_.size();
  entries_.push_back(std::move(entry));
}

const Entry* CaseFile::find(const std::string& key) const {
  const auto place = places_.find(distinct_form(key));
  if (place == places_.end() || entries_[place->second].value.empty()) return nullptr;
  return &entries_[place->second];
}

std::vector<std::string> CaseFile::keys_in(const std::string& section) const {
  std::vector<std::string> keys;
  for (const Entry& entry : entries_) {
    if (entry.section() == section) keys.push_back(entry.key);
  }
  return keys;
}

std::vector<Entry> CaseFile::section(const std::string& name) const {
  std::vector<Entry> result;
  std::ranges::copy_if(entries_, std::back_inserter(result),
                       [&](const Entry& e) { return e.section() == name && !e.value.empty(); });
  return result;
}

std::filesystem::path CaseFile::path_of(const Entry& entry) const {
  namespace fs = std::filesystem;
  if (const char* home = std::getenv("HOME"); home != nullptr && entry.value.starts_with("~/"))
    return home + entry.value.substr(1);  // a shell leaves it, after an =
  std::error_code ignored;
  return fs::absolute((is_in_text(entry) ? fs::path(source_).parent_path() : "") / entry.value,
                      ignored);
}

void CaseFile::set(const std::string& key, const std::string& value, const std::string& origin) {
  Entry entry{normal_key(key), trimmed(plain_spacing(value)), origin};
  entry.value = bare_value(entry, false);
  const auto alike = [&](const Entry& e) { return lower_case(e.key) == lower_case(entry.key); };
  auto old = std::ranges::find(entries_, entry.key, &Entry::key);
  if (old == entries_.end()) old = std::ranges::find_if(entries_, alike);
  if (old == entries_.end()) {
    entry.added = true;
    add(entry);  // even if it is empty, so that a misspelt key is found
  } else {
    *old = {old->key, entry.value, origin, old->added};
  }
}

std::string as_case_text(const std::vector<Entry>& entries) {
  std::vector<std::string> order;
  std::map<std::string, std::string> bodies;
  for (const Entry& entry : entries) {
    if (!bodies.contains(entry.section())) order.push_back(entry.section());
    const bool plain = entry.value.find_first_of("#;\"'\\") == nowhere;
    bodies[entry.section()] += fmt::format("{0} = {1}{2}{1}\n", entry.name(), plain ? "" : "\"",
                                           replace_all(entry.value, "\"", "\"\""));
  }
  std::string text;
  for (const std::string& section : order)
    text += fmt::format("{}[{}]\n{}", text.empty() ? "" : "\n", section, bodies[section]);
  return text;
}

}  // namespace tacet
