#pragma once

#include <vector>

#include "support/buffer.hpp"
#include "tacet/detail/geometry.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

/// Moves arrays between the layout of storage, cell by cell, and that of the predictor, where a
/// SIMD lane is a cell.
class Transposition {
 public:
  /// Consecutive groups of fields. A cell stores each field by field, the lanes node by node.
  /// The fields are numbered through all groups, and a cell does not store those that are `absent`.
  Transposition(int points, const std::vector<int>& groups, const std::vector<bool>& absent = {}) {
    int number = 0;
    for (const int fields : groups) {
      for (int field = 0; field < fields; ++field, ++number) {
        if (number < count(absent) && absent[number]) continue;
        for (int point = 0; point < points; ++point)
          place_.push_back(size_ + point * fields + field);
      }
      size_ += fields * points;
    }
    place_.resize(padded(count(place_)), size_);
    ++size_;
  }

  /// The number of `Lanes` that both directions touch: the values, and one for the padding.
  [[nodiscard]] int size() const { return size_; }

  TACET_KERNEL void gather(const std::array<const double*, lane_count>& cells, Lanes* lanes) const {
    const auto from = cells;
    const int* place = place_.data();
    for (int first = 0, end = count(place_); first < end; first += lane_count) {
      std::array<simd::Real, lane_count> block;
      simd::unrolled<lane_count>(
          [&](auto i) { block[i] = simd::Real::load_aligned(from[i] + first); });
      simd::transpose(block);
      simd::unrolled<lane_count>([&](auto i) { simd::store(block[i], lanes[place[first + i]]); });
    }
  }

  /// Where a cell is named twice, the lower lane counts.
  TACET_KERNEL void scatter(const Lanes* lanes,
                            const std::array<double*, lane_count>& cells) const {
    const auto to = cells;
    const int* place = place_.data();
    for (int first = 0, end = count(place_); first < end; first += lane_count) {
      std::array<simd::Real, lane_count> block;
      simd::unrolled<lane_count>([&](auto i) { block[i] = simd::load(lanes[place[first + i]]); });
      simd::transpose(block);
      simd::unrolled<lane_count>([&](auto i) {
        constexpr int lane = lane_count - 1 - i;
        block[lane].store_aligned(to[lane] + first);
      });
    }
  }

 private:
  std::vector<int> place_;
  int size_ = 0;
};

}  // namespace tacet
