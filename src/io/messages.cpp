#include "io/messages.hpp"

#include <fmt/format.h>

#include "parallel/ranks.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {

// A log that cannot be written is no reason to end a run, so failures are ignored.
void tell(const std::string& text) {
  if (ranks::is_root()) std::fputs((text + '\n').c_str(), stderr);
}

std::string some_of(const std::vector<std::string>& names) {
  const int shown = count(names) > 4 ? 3 : count(names) - 1;
  if (shown == 0) return names[0];
  return fmt::format("{} and {}", fmt::join(names.begin(), names.begin() + shown, ", "),
                     count(names) > 4 ? fmt::format("{} more", count(names) - 3) : names.back());
}

void Warnings::add(const std::string& text) {
  all_.push_back(text);
  if (printed_ == nullptr || printed_->insert(text).second) tell("warning: " + text);
}

}  // namespace tacet
