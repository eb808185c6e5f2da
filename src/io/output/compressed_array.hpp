#pragma once

#include <zlib.h>

#include <cstdint>
#include <cstring>
#include <span>

#include "io/writer.hpp"
#include "parallel/team.hpp"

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
inline void write_compressed_array(Spool& out, std::uint64_t bytes,
                                   const std::function<void(Block&)>& fill) {
  constexpr std::uint64_t block = 1 << 16;
  const std::uint64_t blocks = (bytes + block - 1) / block;
  const std::uint64_t at_once = std::max(128, 16 * team::size());
  std::vector<std::uint64_t> table{blocks, block, bytes % block};
  const std::int64_t start = out.size();
  out.append({std::string(sizeof(table[0]) * (table.size() + blocks), '\0')});

  for (std::uint64_t done = 0; done < blocks; done += at_once) {
    std::vector<std::string> packed(std::min(at_once, blocks - done));
    out.writer().for_each_beside(static_cast<int>(packed.size()), [&](int i) {
      const std::uint64_t first = (done + i) * block;
      std::vector<Bytef> plain(std::min(block, bytes - first));
      Block part(first, plain);
      fill(part);
      uLongf size = compressBound(plain.size());
      std::vector<Bytef> room(size);
      if (compress2(room.data(), &size, plain.data(), plain.size(), Z_BEST_SPEED) != Z_OK)
        throw std::bad_alloc();
      packed[i].assign(reinterpret_cast<const char*>(room.data()), size);
    });
    for (const std::string& part : packed) table.push_back(part.size());
    out.append(std::move(packed));
  }
  out.write_at(start, {std::string(reinterpret_cast<const char*>(table.data()),
                                   std::span(table).size_bytes())});
}

}  // namespace tacet
