#pragma once

#include <array>
#include <bitset>

namespace tacet {

#if defined(__AVX512F__)
inline constexpr int lane_count = 8;
#elif defined(__AVX__)
inline constexpr int lane_count = 4;
#else
inline constexpr int lane_count = 2;
#endif

/// One value of each cell of a batch: a SIMD vector at rest, for headers that do no arithmetic.
struct alignas(lane_count * sizeof(double)) Lanes {
  std::array<double, lane_count> of_cell;
};

using LaneSet = std::bitset<lane_count>;

}  // namespace tacet
