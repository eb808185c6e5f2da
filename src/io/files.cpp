#include "io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <ext/stdio_filebuf.h>
#include <system_error>
#include <tuple>
#include <utility>

#include "support/error.hpp"

namespace tacet {
namespace {

[[noreturn]] void fail(const Path& path, const std::error_code& cause) {
  const bool full = cause == std::errc::no_space_on_device || cause == std::errc::file_too_large ||
                    cause.value() == EDQUOT;
  throw RunError(fmt::format("cannot write {}: {}. {}, or choose another folder with -o.",
                             path.string(), cause.message(),
                             full ? "Free some space" : "Check the path and its permissions"));
}

/// Not every file system can do this, and the data are safe without it.
void sync_folder(const Path& path) {
  const int folder = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

bool is_same_file(int file, const Path& path) {
  struct stat opened {};
  struct stat named {};
  return fstat(file, &opened) == 0 && lstat(path.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

constexpr int new_file_mode = 0666;

}  // namespace

void fail_to_write(const Path& path) {
  fail(path, {errno != 0 ? errno : EIO, std::generic_category()});
}

Path Draft::path_for(const Path& target, const std::string& mark) {
  return target.parent_path() / ('.' + target.filename().string() + ".tacet-draft" + mark);
}

Draft::Draft(const Path& target, const std::string& mark)
    : target_(target), path_(path_for(target, mark)) {
  unlink(path_.c_str());
  file_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, new_file_mode);
  if (file_ < 0) fail_to_write(target);
}

Draft::~Draft() {
  if (file_ >= 0) close(file_);
  unlink(path_.c_str());
}

void Draft::commit(Care care) {
  if ((care == durably && fsync(file_) != 0) || close(std::exchange(file_, -1)) != 0 ||
      rename(path_.c_str(), target_.c_str()) != 0)
    fail_to_write(target_);
  if (care == durably) sync_folder(target_.parent_path());
}

/// The lock is on a file, as NFS keeps one on a folder within one node.
FolderClaim::FolderClaim(const Path& directory) : path_(directory / ".tacet-lock") {
  constexpr int most_tries = 8;  // some file systems number their files anew at each look
  for (int tries = 0; tries < most_tries; ++tries) {
    file_ = open(path_.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, new_file_mode);
    if (file_ < 0) return;
    const bool is_taken = flock(file_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (!is_taken && is_same_file(file_, path_)) return;  // else its last owner has just removed it
    close(std::exchange(file_, -1));
    if (!is_taken) continue;
    throw RunError(
        fmt::format("cannot write {}: another run is writing there. Wait for it, or choose another "
                    "folder with -o.",
                    directory.string()));
  }
}

FolderClaim::~FolderClaim() {
  if (file_ < 0) return;
  unlink(path_.c_str());
  close(file_);
}

void write_stream(const Path& path, const std::function<void(std::ostream&)>& write) {
  Draft draft(path);
  errno = 0;
  __gnu_cxx::stdio_filebuf<char> buffer(dup(draft.file()), std::ios::out | std::ios::binary);
  std::ostream out(&buffer);
  out.imbue(std::locale::classic());
  write(out);
  if (!out || buffer.close() == nullptr) fail_to_write(path);
  draft.commit(Draft::quickly);
}

void write_text(const Path& path, std::string_view text) {
  write_stream(path, [&](std::ostream& out) { out << text; });
}

void write_at_any_cost(const Path& path, std::string_view text) {
  try {
    write_text(path, text);
  } catch (const Error&) {
    const int file = open(path.c_str(), O_WRONLY | O_NOFOLLOW | O_CLOEXEC);
    if (file < 0) return;
    std::ignore = write_all(file, 0, text) && ftruncate(file, std::ssize(text)) == 0;
    close(file);
  }
}

void append_text(const Path& path, std::string_view text) {
  const int file = open(path.c_str(), O_WRONLY | O_NOFOLLOW | O_CLOEXEC);
  if (file < 0) fail_to_write(path);
  const bool is_written = write_all(file, lseek(file, 0, SEEK_END), text);
  if (close(file) != 0 || !is_written) fail_to_write(path);
}

bool write_all(int file, std::int64_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(file, bytes.data(), bytes.size(), offset);
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) return false;
    offset += written;
    bytes.remove_prefix(written);
  }
  return true;
}

bool is_there(const Path& path) {
  std::error_code ignored;
  return std::filesystem::exists(std::filesystem::symlink_status(path, ignored));
}

void set_aside(const Path& path) {
  if (!is_there(path)) return;
  Path free = path;
  for (int number = 1; is_there(free); ++number)
    free.replace_filename(
        fmt::format("{}-{}{}", path.stem().string(), number, path.extension().string()));
  if (rename(path.c_str(), free.c_str()) != 0) fail_to_write(free);
}

void prepare_directory(const Path& directory, double bytes) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (error) fail(directory, error);
  const Draft probe(directory / "", fmt::format("-{}", getpid()));
  if (!write_all(probe.file(), 0, " ")) fail_to_write(directory);
  const auto available = static_cast<double>(std::filesystem::space(directory, error).available);
  if (!error && available < bytes) {
    throw RunError(fmt::format(
        "cannot write {}: the disk has {} free, and the results need about {}. Free some space, or "
        "choose another folder with -o.",
        directory.string(), in_bytes(available), in_bytes(bytes)));
  }
}

std::string in_bytes(double bytes) {
  for (const char* unit : {"kB", "MB", "GB", "TB"}) {
    bytes /= 1000;
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
  }
  return fmt::format("{:.3g} PB", bytes / 1000);
}

}  // namespace tacet
