#pragma once

#include <span>

#include "io/case/case_file.hpp"

namespace tacet {

struct ShippedCase {
  std::string_view name;
  std::string_view text;

  /// Its first line, which is a comment.
  [[nodiscard]] std::string_view summary() const { return text.substr(2, text.find('\n') - 2); }
};

/// The files of apps/cases, which the build compiles in.
std::span<const ShippedCase> shipped_cases();

/// Null if there is none of this name.
const ShippedCase* find_shipped_case(const std::string& name);
std::string suggest_shipped_case(const std::string& name);

/// A file, or else a shipped case. The root reads it for all ranks.
CaseFile load_case(const std::string& file_or_name);

}  // namespace tacet
