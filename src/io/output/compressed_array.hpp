#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <ostream>
#include <span>

namespace tacet {

/// The part of an array that one block holds. Values may be put in from before its start to past
/// its end, and it keeps those that are its own.
class Block {
 public:
  Block(std::uint64_t first, std::span<unsigned char> bytes) : first_(first), bytes_(bytes) {}

  /// Both in bytes from the start of the array.
  [[nodiscard]] std::uint64_t first() const { return first_; }
  void seek(std::uint64_t place) { next_ = place; }
  [[nodiscard]] bool full() const { return next_ >= first_ + bytes_.size(); }

  /// The size of a block is a multiple of that of any value.
  template <class T>
  void put(T value) {
    if (next_ >= first_ && !full()) std::memcpy(&bytes_[next_ - first_], &value, sizeof(T));
    next_ += sizeof(T);
  }

 private:
  std::uint64_t first_;
  std::span<unsigned char> bytes_;
  std::uint64_t next_ = 0;
};

/// Writes an array in VTK's compressed blocks. All workers fill and compress blocks, a few at a
/// time, so that no copy of the solution is held.
void write_compressed_array(std::ostream& out, std::uint64_t bytes,
                            const std::function<void(Block&)>& fill);

}  // namespace tacet
