#pragma once

#include <memory>
#include <vector>

namespace tacet {

struct KeyInfo {
  const char* key;
  const char* fallback;  ///< Empty if there is none.
  const char* meaning;
};

class Package;
using MakePackage = std::unique_ptr<Package> (*)();

/// The keys that every case may have, by section. Equations and users add those of their own names.
std::vector<KeyInfo> keys_with(const std::vector<MakePackage>& packages);

}  // namespace tacet
