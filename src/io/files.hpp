#pragma once

#include <cstdint>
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

  /// Makes a new, empty file. It follows no link that lies in its place.
  explicit Draft(const Path& target, const std::string& mark = "");
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] int file() const { return file_; }
  void commit(Care care);

 private:
  Path target_;
  Path path_;
  int file_;
};

/// While it lives, no other run can claim the folder, if its file system has locks.
class FolderClaim {
 public:
  explicit FolderClaim(const Path& directory);
  FolderClaim(const FolderClaim&) = delete;
  FolderClaim& operator=(const FolderClaim&) = delete;
  ~FolderClaim();

 private:
  Path path_;
  int file_ = -1;
};

/// Both through a `Draft`.
void write_stream(const Path& path, const std::function<void(std::ostream&)>& write);
void write_text(const Path& path, std::string_view text);

/// For a short text. On a full disk it takes the room of the old file, and it never fails.
void write_at_any_cost(const Path& path, std::string_view text);

/// To a file that exists, and is no link.
void append_text(const Path& path, std::string_view text);

/// Returns whether all bytes were written. `errno` then says why not.
bool write_all(int file, std::int64_t offset, std::string_view bytes);

bool is_there(const Path& path);

/// Renames NAME.END, if it is there, to the first of NAME-1.END, NAME-2.END and so on that is free.
void set_aside(const Path& path);

/// Makes the folder, and checks that it takes files and has room for this many bytes.
void prepare_directory(const Path& directory, double bytes);

/// "12 MB".
std::string in_bytes(double bytes);

}  // namespace tacet
