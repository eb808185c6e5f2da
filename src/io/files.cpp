#include "io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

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

bool sync(const Path& path) {
  const int file = open(path.c_str(), O_RDONLY);
  if (file < 0) return false;
  const bool synced = fsync(file) == 0;
  close(file);
  return synced;
}

}  // namespace

void fail_to_write(const Path& path) {
  fail(path, {errno != 0 ? errno : EIO, std::generic_category()});
}

Path Draft::path_for(const Path& target, const std::string& mark) {
  return target.parent_path() / ('.' + target.filename().string() + ".tacet-draft" + mark);
}

Draft::Draft(const Path& target, const std::string& mark)
    : target_(target), path_(path_for(target, mark)) {}

Draft::~Draft() { unlink(path_.c_str()); }

void Draft::commit(Care care) const {
  if (care == durably && !sync(path_)) fail_to_write(target_);
  if (rename(path_.c_str(), target_.c_str()) != 0) fail_to_write(target_);
  if (care == durably) sync(target_.parent_path());  // not every file system can; the data are safe
}

FolderClaim::FolderClaim(const Path& directory)
    : folder_(open(directory.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (folder_ < 0 || flock(folder_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
  close(folder_);
  throw RunError(
      fmt::format("cannot write {}: another run is writing there. Wait for it, or choose another "
                  "folder with -o.",
                  directory.string()));
}

FolderClaim::~FolderClaim() {
  if (folder_ >= 0) close(folder_);
}

void write_stream(const Path& path, const std::function<void(std::ostream&)>& write) {
  const Draft draft(path);
  errno = 0;
  std::ofstream out(draft.path(), std::ios::binary);
  out.imbue(std::locale::classic());
  if (out) write(out);
  if (out) out.close();
  if (!out) fail_to_write(path);
  draft.commit(Draft::quickly);
}

void write_text(const Path& path, std::string_view text) {
  write_stream(path, [&](std::ostream& out) { out << text; });
}

void append_text(const Path& path, std::string_view text) {
  errno = 0;
  std::ofstream out(path, std::ios::binary | std::ios::app);
  out << text << std::flush;
  if (!out) fail_to_write(path);
}

void prepare_directory(const Path& directory, double bytes) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (error) fail(directory, error);
  const Draft probe(directory / fmt::format("probe{}", getpid()));
  if (!(std::ofstream(probe.path()) << ' ' << std::flush)) fail_to_write(directory);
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
