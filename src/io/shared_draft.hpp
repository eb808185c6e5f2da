#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "io/files.hpp"

namespace tacet {

/// A `Draft` whose parts the ranks write themselves. All ranks make every call but `write_at`.
class SharedDraft {
 public:
  explicit SharedDraft(const Path& target);
  SharedDraft(const SharedDraft&) = delete;
  SharedDraft& operator=(const SharedDraft&) = delete;
  ~SharedDraft();

  [[nodiscard]] const Path& path() const { return path_; }

  /// The ranks' texts, one after another.
  void append(std::string_view own);
  void write_at(std::int64_t offset, std::span<const std::byte> bytes);

  void commit(Draft::Care care);

 private:
  Path target_;
  Path path_;
  std::optional<Draft> draft_;  ///< On the root.
  int file_ = -1;
  std::int64_t appended_ = 0;
};

}  // namespace tacet
