// Environment variables. One that is empty counts as not set.
#pragma once

#include <fmt/ranges.h>

#include <charconv>
#include <cstdlib>
#include <filesystem>
#include <optional>

#include "support/error.hpp"

namespace tacet {

inline std::optional<std::string> variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? std::optional<std::string>(value) : std::nullopt;
}

inline bool is_asked_for(const char* name) { return variable(name).value_or("0") != "0"; }

/// Where Tacet keeps what only saves time.
inline std::optional<std::filesystem::path> cache_folder() {
  if (const auto cache = variable("XDG_CACHE_HOME")) return *cache + "/tacet";
  if (const auto home = variable("HOME")) return *home + "/.cache/tacet";
  return std::nullopt;
}

/// Ranks may have different variables, so call this within `ranks::agree`.
inline std::optional<int> whole_variable(const char* name, int least, int most) {
  const std::optional<std::string> text = variable(name);
  if (!text) return std::nullopt;
  int value = 0;
  const char* end = text->data() + text->size();
  const auto [stop, error] = std::from_chars(text->data(), end, value);
  if (error == std::errc() && stop == end && least <= value && value <= most) return value;
  throw InputError(fmt::format(
      "environment: {}: '{}' will not do. Give a whole number from {} to {}, or unset it.", name,
      *text, least, most));
}

}  // namespace tacet
