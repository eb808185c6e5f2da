// Control characters in a name could steer the terminal, or forge a line of a file.
#pragma once

#include <string>
#include <string_view>

namespace tacet {

/// With ? for each control character of ASCII or Unicode, apart from those that are `kept`.
inline std::string printable(std::string_view text, std::string_view kept = "") {
  std::string shown;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool is_pair = byte == 0xC2 && i + 1 < text.size() && (text[i + 1] & 0xE0) == 0x80;
    const bool is_control = is_pair || byte < ' ' || byte == 0x7F;
    shown += is_control && kept.find(text[i]) == std::string_view::npos ? '?' : text[i];
    if (is_pair) ++i;
  }
  return shown;
}

inline bool is_printable(std::string_view text) { return printable(text) == text; }

}  // namespace tacet
