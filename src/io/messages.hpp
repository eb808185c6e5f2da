#pragma once

#include <fmt/ranges.h>

#include <set>

#include "parallel/ranks.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {

/// Writes a line to stderr, once for all ranks.
// A log that cannot be written is no reason to end a run, so failures are ignored.
inline void tell(const std::string& text) {
  if (ranks::is_root()) std::fputs((printable(text, "\n") + '\n').c_str(), stderr);
}

/// All ranks add the same. One that is among those `printed` is not printed again.
class Warnings {
 public:
  explicit Warnings(std::set<std::string>* printed = nullptr) : printed_(printed) {}

  void add(const std::string& text) {
    all_.push_back(printable(text));
    if (printed_ == nullptr || printed_->insert(text).second) tell("warning: " + all_.back());
  }

  /// What is worth knowing, but is no cause for doubt. Only a run prints it at once.
  void note(const std::string& text) {
    notes_.push_back(printable(text));
    if (printed_ != nullptr && printed_->insert(text).second) tell("note: " + text);
  }

  [[nodiscard]] const std::vector<std::string>& all() const { return all_; }
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  std::set<std::string>* printed_;
  std::vector<std::string> all_;
  std::vector<std::string> notes_;
};

/// "a", "a and b", or "a, b, c and 7 more".
inline std::string some_of(const std::vector<std::string>& names) {
  const int shown = count(names) > 4 ? 3 : count(names) - 1;
  if (shown == 0) return names[0];
  return fmt::format("{} and {}", fmt::join(names.begin(), names.begin() + shown, ", "),
                     count(names) > 4 ? fmt::format("{} more", count(names) - 3) : names.back());
}

}  // namespace tacet
