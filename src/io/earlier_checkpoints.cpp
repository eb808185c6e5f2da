#include "io/earlier_checkpoints.hpp"

namespace tacet {

CheckpointIdentity::CheckpointIdentity(const hdf5::File& file)
    : checksum(file.number<std::uint64_t>("checksum")),
      steps(file.number<std::int64_t>("steps")),
      time(file.number<double>("time")),
      case_text(file.text("case")) {}

std::optional<CheckpointIdentity> identity_of(const Path& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return {};
  try {
    return CheckpointIdentity(hdf5::File(path, hdf5::File::reading));
  } catch (const hdf5::Failure&) {
    return {};
  }
}

Path keep_as_earlier(const Path& path) {
  Path kept = path.parent_path() / "checkpoint-earlier.h5";
  const std::optional<CheckpointIdentity> identity = identity_of(path);
  if (!identity || identity != identity_of(kept)) set_aside(kept);
  if (rename(path.c_str(), kept.c_str()) != 0) fail_to_write(kept);
  return kept;
}

}  // namespace tacet
