#include "io/case/reader.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"
#include "support/error.hpp"

namespace tacet {
namespace {

std::optional<bool> truth(const std::string& value) {
  const std::string word = lower_case(value);
  for (const char* yes : {"on", "yes", "true", ".true.", "1"}) {
    if (word == yes) return true;
  }
  for (const char* no : {"off", "no", "false", ".false.", "0"}) {
    if (word == no) return false;
  }
  return std::nullopt;
}

/// The same key in another section is a likelier aim than a similar key in this one.
std::string advice_for(const Entry& entry, const std::vector<std::string>& known) {
  std::vector<std::string> same_name;
  std::vector<std::string> same_section;
  for (const std::string& key : known) {
    if (key.ends_with('.' + entry.name())) same_name.push_back(key);
    if (key.starts_with(entry.section() + '.')) same_section.push_back(key);
  }
  if (!same_name.empty()) return suggestion(entry.key, same_name);
  return suggestion(entry.key, same_section.empty() ? known : same_section);
}

}  // namespace

std::string plain_name(const std::string& name) {
  return replace_all(replace_all(lower_case(plain_signs(name)), "-", "_"), " ", "_");
}

Reader::Reader(const CaseFile& file, std::span<const KeyInfo> keys)
    : file_(file), keys_(keys), vocabulary_(file.section("define")) {}

Entry Reader::entry(const std::string& key) const {
  if (const Entry* given = file_.find(key)) return *given;
  Entry missing{key, "", file_.source()};
  for (const KeyInfo& info : keys_) {
    if (key != info.key) continue;
    if (*info.fallback != '\0') return {key, info.fallback, file_.source()};
    missing.fail(fmt::format("this key is missing. Add it under [{}]: {}.", missing.section(),
                             info.meaning));
  }
  missing.fail("this key is missing. Add it.");
}

void Reader::refuse_unknown(const std::vector<std::string>& known,
                            const std::vector<std::string>& unchecked_sections) const {
  const std::set<std::string> is_known(known.begin(), known.end());
  for (const Entry& given : file_.entries()) {
    if (std::ranges::count(unchecked_sections, given.section()) > 0) continue;
    if (is_known.contains(given.key) || (given.value.empty() && !given.added)) continue;
    std::vector<std::string> candidates = known;
    for (const std::string& section : unchecked_sections) {
      const bool has_section = std::ranges::any_of(
          known, [&](const std::string& key) { return key.starts_with(given.section() + '.'); });
      if (!has_section) candidates.push_back(section + '.' + given.name());
    }
    throw InputError(fmt::format("{}: unknown key {}. {}", given.origin, in_quotes(given.key),
                                 advice_for(given, candidates)));
  }
}

void Reader::keep(const std::string& key, const std::string& value) {
  const Entry* given = file_.find(key);
  resolved_.push_back({key, value, given != nullptr ? given->origin : file_.source()});
  if (!is_printable(value)) {
    resolved_.back().fail(in_quotes(value) +
                          " has a control character, such as a line break, where "
                          "? stands. Remove it, or rename that file or folder.");
  }
}

bool Reader::is(const std::string& key, const std::string& word) {
  const std::string value = entry(key).value;
  const bool matches =
      word == "off" ? truth(value) == false && value != "0" : lower_case(value) == word;
  if (matches) keep(key, word);
  return matches;
}

double Reader::checked(const Entry& entry, Interval allowed) const {
  const double value = vocabulary_.number(entry);
  if (value <= allowed.above)
    entry.fail(fmt::format("{:g} is too small. Give more than {:g}.", value, allowed.above));
  if (value > allowed.most)
    entry.fail(fmt::format("{:g} is too large. Give at most {:g}.", value, allowed.most));
  return value;
}

std::int64_t Reader::whole(const Entry& entry, std::int64_t least, std::int64_t most) const {
  const double value = vocabulary_.number(entry);
  if (value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most)) {
    entry.fail(fmt::format("{} will not do. Give a whole number from {} to {}.",
                           in_quotes(entry.value), least, most));
  }
  return static_cast<std::int64_t>(value);
}

double Reader::number(const std::string& key, Interval allowed) {
  const double value = checked(entry(key), allowed);
  keep(key, fmt::format("{}", value));
  return value;
}

std::int64_t Reader::integer(const std::string& key, std::int64_t least, std::int64_t most) {
  const std::int64_t value = whole(entry(key), least, most);
  keep(key, std::to_string(value));
  return value;
}

bool Reader::flag(const std::string& key) {
  const Entry given = entry(key);
  const std::optional<bool> value = truth(given.value);
  if (!value) given.fail(in_quotes(given.value) + " will not do. Give on or off.");
  keep(key, *value ? "on" : "off");
  return *value;
}

int Reader::choice(const std::string& key, const std::vector<std::string>& names,
                   const std::optional<Entry>& fallback) {
  const Entry given = fallback && !has(key) ? *fallback : entry(key);
  const auto found = std::ranges::find(names, plain_name(given.value), plain_name);
  if (found == names.end()) {
    given.fail(
        fmt::format("unknown name {}. {}", in_quotes(given.value), suggestion(given.value, names)));
  }
  keep(key, *found);
  return static_cast<int>(found - names.begin());
}

std::vector<double> Reader::numbers(const std::string& key, std::vector<double> fallback,
                                    Interval allowed) {
  if (const Entry* given = file_.find(key)) {
    const auto items = fallback.size() == 1 ? std::vector{given->value} : list_items(*given);
    if (items.size() != fallback.size()) {
      given->fail(fmt::format(
          "{} has {} value{}. Give {}, with blanks between them, and decimals with a point.",
          in_quotes(given->value), items.size(), items.size() == 1 ? "" : "s", fallback.size()));
    }
    for (int i = 0; i < count(items); ++i)
      fallback[i] = checked({key, items[i], given->origin}, allowed);
  }
  keep(key, fmt::format("{}", fmt::join(fallback, " ")));
  return fallback;
}

std::vector<std::int64_t> Reader::integers(const std::string& key, std::int64_t least,
                                           std::int64_t most) {
  Entry given = entry(key);
  const std::string crossed = replace_all(lower_case(given.value), "\u00D7", "x");
  if (crossed.find_first_not_of("0123456789 x") == std::string::npos)
    given.value = replace_all(crossed, "x", " ");
  std::vector<std::int64_t> values;
  for (const std::string& item : list_items(given))
    values.push_back(whole({key, item, given.origin}, least, most));
  keep(key, fmt::format("{}", fmt::join(values, " ")));
  return values;
}

}  // namespace tacet
