#pragma once

#include <zlib.h>

#include <cstdint>
#include <span>

namespace tacet {

/// The checksum of a table, which ranks can add up from their rows: the sum of the CRC-32 of each,
/// started from its number.
template <class T>
std::uint64_t row_sum(std::span<const T> values, std::int64_t first_row, std::size_t row_size) {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < values.size(); i += row_size) {
    sum += crc32_z(static_cast<std::uint32_t>(first_row++),
                   reinterpret_cast<const Bytef*>(&values[i]), sizeof(T) * row_size);
  }
  return sum;
}

}  // namespace tacet
