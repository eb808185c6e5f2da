#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace tacet {

/// The limits that Linux's control groups, of either version, set this process. Containers and
/// batch systems use them. A limit that is not set is infinite.
class ControlGroups {
 public:
  /// `root` is where /proc and /sys are.
  explicit ControlGroups(std::filesystem::path root = "/") : root_(std::move(root)) {}

  [[nodiscard]] double bytes() const;
  [[nodiscard]] double cores() const;

 private:
  /// Of the process's group and its ancestors, any of which may bind.
  [[nodiscard]] std::vector<std::filesystem::path> folders(const std::string& controller) const;

  std::filesystem::path root_;
};

}  // namespace tacet
