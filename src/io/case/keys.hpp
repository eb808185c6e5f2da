#pragma once

#include <span>

namespace tacet {

struct KeyInfo {
  const char* key;
  const char* fallback;  ///< Empty if there is none.
  const char* meaning;
};

/// The keys that every case may have. Equations and users add those of their own names.
std::span<const KeyInfo> fixed_keys();

}  // namespace tacet
