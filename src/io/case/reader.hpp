#pragma once

#include "io/case/formula.hpp"
#include "io/case/keys.hpp"

namespace tacet {

/// Typed values of a case, with the defaults of its `keys`. It keeps each value that it hands
/// out, in one spelling, and throws an `InputError` for any that is wrong.
class Reader {
 public:
  struct Interval {
    double above;  ///< Not included.
    double most;
  };
  static constexpr double huge = 1e300;
  static constexpr Interval any{-huge, huge};
  static constexpr Interval positive{0, huge};

  Reader(const CaseFile& file, std::span<const KeyInfo> keys);

  [[nodiscard]] const CaseFile& file() const { return file_; }
  Vocabulary& vocabulary() { return vocabulary_; }
  [[nodiscard]] const std::vector<Entry>& resolved() const { return resolved_; }

  [[nodiscard]] bool has(const std::string& key) const { return file_.find(key) != nullptr; }

  /// What the case gives, or else the default. One of them must exist.
  [[nodiscard]] Entry entry(const std::string& key) const;

  /// Fails unless every key of these sections, or of all others, is among the `known`.
  void refuse_unknown(const std::vector<std::string>& known,
                      const std::vector<std::string>& unchecked_sections) const;

  /// Whether the value is this word, `auto` or `off`.
  bool is(const std::string& key, const std::string& word);

  double number(const std::string& key, Interval allowed);
  std::int64_t integer(const std::string& key, std::int64_t least, std::int64_t most);
  bool flag(const std::string& key);

  /// The place of the value among the `names`. `fallback` replaces a missing default.
  int choice(const std::string& key, const std::vector<std::string>& names,
             const std::optional<Entry>& fallback = {});

  /// A list as long as `fallback`, which serves if the key is not given.
  std::vector<double> numbers(const std::string& key, std::vector<double> fallback,
                              Interval allowed = any);

  /// A list of whole numbers of any length, "27x27" included.
  std::vector<std::int64_t> integers(const std::string& key, std::int64_t least, std::int64_t most);

  /// Keeps a value that the caller has read itself.
  void keep(const std::string& key, const std::string& value);

  /// Keeps a warning about a value, which a run or a check then gives.
  void doubt(const Entry& entry, const std::string& text) {
    doubts_.push_back(entry.place() + ": " + text);
  }
  [[nodiscard]] const std::vector<std::string>& doubts() const { return doubts_; }

 private:
  [[nodiscard]] double checked(const Entry& entry, Interval allowed) const;
  [[nodiscard]] std::int64_t whole(const Entry& entry, std::int64_t least, std::int64_t most) const;

  const CaseFile& file_;
  std::span<const KeyInfo> keys_;
  Vocabulary vocabulary_;
  std::vector<Entry> resolved_;
  std::vector<std::string> doubts_;
};

/// A name as choices are compared: in any letter case, and with - and _ alike.
std::string plain_name(const std::string& name);

}  // namespace tacet
