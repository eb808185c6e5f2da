#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace tacet {

inline constexpr std::size_t max_case_bytes = 1 << 20;
inline constexpr std::size_t max_case_entries = 10'000;

/// One `key = value`, and where it was given.
struct Entry {
  std::string key;  ///< "section.name". Only the names that users choose keep their capitals.
  std::string value;
  std::string origin;  ///< "file:line", or "command line".
  bool added = false;  ///< By an option, to a case that lacked it.

  [[nodiscard]] std::string section() const { return key.substr(0, key.find('.')); }
  [[nodiscard]] std::string name() const { return key.substr(key.find('.') + 1); }
  [[nodiscard]] std::string place() const { return origin + ": " + key; }

  /// Throws an `InputError` that names the place.
  [[noreturn]] void fail(const std::string& problem) const;
};

/// A case as it was written, before any value is understood.
class CaseFile {
 public:
  /// A resolved case also spells out the defaults, so it may be larger than any that is given.
  enum Kind { given, resolved };

  /// `source` names the text in messages, and `name` the case.
  CaseFile(std::string_view bytes, std::string source, const std::string& name, Kind kind = given);

  [[nodiscard]] const std::string& source() const { return source_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  [[nodiscard]] const Entry* find(const std::string& key) const;
  [[nodiscard]] std::vector<Entry> section(const std::string& name) const;

  /// All that a section has, even those that an option has taken out.
  [[nodiscard]] std::vector<std::string> keys_in(const std::string& section) const;

  /// Whether the text gives an entry, and not an option or a variable.
  [[nodiscard]] bool is_in_text(const Entry& entry) const {
    return entry.origin.starts_with(source_ + ':');
  }

  /// An entry's value as an absolute path. In the file, a relative one starts at the file's folder.
  [[nodiscard]] std::filesystem::path path_of(const Entry& entry) const;

  /// Replaces or adds a key. An empty value hides it from `find` and `section`.
  void set(const std::string& key, const std::string& value,
           const std::string& origin = "command line");

 private:
  void parse_line(const std::string& line, const std::string& origin, std::string& section);
  void add(Entry entry);

  std::string source_;
  std::string name_;
  Kind kind_;
  std::vector<Entry> entries_;
  std::map<std::string, std::size_t> places_;  ///< Among those, by key.
};

/// The text of a case file that holds these entries.
std::string as_case_text(const std::vector<Entry>& entries);

}  // namespace tacet
