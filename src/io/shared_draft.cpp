#include "io/shared_draft.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <random>
#include <utility>

#include "parallel/ranks.hpp"

namespace tacet {
namespace {

/// Those that killed runs have left.
void remove_drafts_of(const Path& target) {
  const std::string start = Draft::path_for(target, "").filename().string();
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(target.parent_path(), error)) {
    if (entry.path().filename().string().starts_with(start)) unlink(entry.path().c_str());
  }
}

/// A client of NFS rounds a cached write up to whole pages, and so would put zeros over the part of
/// another node. It leaves a synchronous write as it is.
int flags_for(const Path& path) {
  struct statfs system {};
  const bool shares_pages =
      ranks::size() > 1 && statfs(path.c_str(), &system) == 0 && system.f_type == NFS_SUPER_MAGIC;
  return O_WRONLY | O_NOFOLLOW | O_CLOEXEC | (shares_pages ? O_DSYNC : 0);
}

}  // namespace

/// The name is a new one each time, so that no rank of a killed job can still write to it.
SharedDraft::SharedDraft(const Path& target) : target_(target) {
  const std::string mark = fmt::format("-{:08x}", ranks::max(std::random_device()()));
  path_ = Draft::path_for(target, mark);
  ranks::on_root([&] {
    remove_drafts_of(target);
    draft_.emplace(target, mark);
  });
}

SharedDraft::~SharedDraft() {
  if (file_ >= 0) close(file_);
}

void SharedDraft::append(std::string_view own) {
  const ranks::Prefix bytes = ranks::prefix_sum(std::ssize(own));
  ranks::agree([&] { write_at(appended_ + bytes.before, std::as_bytes(std::span(own))); });
  appended_ += bytes.total;
}

void SharedDraft::write_at(std::int64_t offset, std::span<const std::byte> bytes) {
  if (file_ < 0) file_ = open(path_.c_str(), flags_for(path_));
  if (file_ < 0 ||
      !write_all(file_, offset, {reinterpret_cast<const char*>(bytes.data()), bytes.size()}))
    fail_to_write(target_);
}

void SharedDraft::commit(Draft::Care care) {
  ranks::agree([&] {
    if (file_ < 0) return;
    if (care == Draft::durably && fsync(file_) != 0) fail_to_write(target_);
    if (close(std::exchange(file_, -1)) != 0) fail_to_write(target_);
  });
  ranks::on_root([&] { draft_->commit(care); });
}

}  // namespace tacet
