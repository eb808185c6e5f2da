#pragma once

#include <bit>
#include <cstdint>
#include <span>

namespace tacet {

/// A hash of 64-bit words. Checksums are stored with it, so it must never change, which no
/// standard library's promises.
class Hash {
 public:
  Hash& add(std::uint64_t word) {
    state_ = (state_ ^ word) * 0x9e3779b97f4a7c15U;
    state_ ^= state_ >> 29;
    return *this;
  }
  Hash& add(std::span<const double> values) {
    for (const double value : values) add(std::bit_cast<std::uint64_t>(value));
    return *this;
  }
  [[nodiscard]] std::uint64_t value() const { return state_; }

 private:
  std::uint64_t state_ = 0x243f6a8885a308d3U;
};

}  // namespace tacet
