#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace tacet {

/// A compiled program in the user's cache. Any failure only costs the next run a compilation.
class ProgramCache {
 public:
  ProgramCache(const std::string& device, const std::string& source);

  /// Empty unless the cache has it whole. A driver may crash on a damaged one.
  [[nodiscard]] std::vector<unsigned char> binary() const;
  void keep(const std::vector<unsigned char>& binary) const;

  /// For a message: " in FILE", if it could be written.
  [[nodiscard]] std::string keep_source() const;

 private:
  const std::string& source_;
  std::filesystem::path stem_;  ///< Empty if there is no cache.
};

}  // namespace tacet
