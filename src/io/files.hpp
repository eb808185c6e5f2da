#pragma once

#include <filesystem>
#include <fstream>
#include <functional>
#include <string>
#include <string_view>

namespace tacet {

using Path = std::filesystem::path;

/// Throws a `RunError` that says why a file could not be written, from `errno`.
[[noreturn]] void fail_to_write(const Path& path);

/// A file beside its target, which it replaces in one step. Whatever happens, the target is either
/// the old file or the whole new one.
class Draft {
 public:
  enum Care { quickly, durably };

  static Path path_for(const Path& target, const std::string& mark);

  explicit Draft(const Path& target, const std::string& mark = "");
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  [[nodiscard]] const Path& path() const { return path_; }
  void commit(Care care) const;

 private:
  Path target_;
  Path path_;
};

/// While it lives, no other run can claim the folder, if its file system has locks.
class FolderClaim {
 public:
  explicit FolderClaim(const Path& directory);
  FolderClaim(const FolderClaim&) = delete;
  FolderClaim& operator=(const FolderClaim&) = delete;
  ~FolderClaim();

 private:
  int folder_;
};

/// Both through a `Draft`.
void write_stream(const Path& path, const std::function<void(std::ostream&)>& write);
void write_text(const Path& path, std::string_view text);

void append_text(const Path& path, std::string_view text);

/// Makes the folder, and checks that it takes files and has room for this many bytes.
void prepare_directory(const Path& directory, double bytes);

/// "12 MB".
std::string in_bytes(double bytes);

}  // namespace tacet
