// No run replaces a checkpoint, unless it is the run's own or a copy of it stays.
#pragma once

#include <optional>

#include "io/hdf5.hpp"

namespace tacet {

/// Two checkpoints with the same stand for the same work.
struct CheckpointIdentity {
  explicit CheckpointIdentity(const hdf5::File& file);
  bool operator==(const CheckpointIdentity&) const = default;

  std::uint64_t checksum;
  std::int64_t steps;
  double time;
  std::string case_text;
};

/// Empty if the file cannot be read as a checkpoint.
std::optional<CheckpointIdentity> identity_of(const Path& path);

/// Renames the file at `path` to checkpoint-earlier.h5, and returns that name. One that had it gets
/// the next free number, unless it holds the same work.
Path keep_as_earlier(const Path& path);

}  // namespace tacet
