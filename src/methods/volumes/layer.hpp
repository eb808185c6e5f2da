#pragma once

#include "tacet/detail/physics.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {

/// The volumes of a cell that have one index along an axis, in the order of a face's points.
class VolumeLayer {
 public:
  VolumeLayer() = default;
  VolumeLayer(int dimension, int per_axis, int axis, int index)
      : run_(power(per_axis, axis)),
        first_(index * run_),
        per_axis_(per_axis),
        points_(power(per_axis, dimension - 1)) {}

  void take(ConstFields cell, int fields, Fields layer) const {
    copy(cell + first_, per_axis_, fields, layer, 1);
  }
  void put(ConstFields layer, int fields, Fields cell) const {
    copy(layer, 1, fields, cell + first_, per_axis_);
  }

 private:
  /// A run starts at its first point's number times the `spread`.
  TACET_KERNEL void copy(ConstFields from, int from_spread, int fields, Fields to,
                         int to_spread) const {
    for (int point = 0; point < points_; point += run_) {
      const ConstFields source = from + point * from_spread;
      const Fields target = to + point * to_spread;
      if (run_ == 1) {
        for (int f = 0; f < fields; ++f) *target[f] = *source[f];
        continue;
      }
      simd::for_each_chunk(run_, [&](auto chunk) {
        for (int f = 0; f < fields; ++f) chunk.store(chunk.load_or_zero(source[f]), target[f]);
      });
    }
  }

  int run_ = 1;  ///< So many follow each other in the cell too.
  int first_ = 0;
  int per_axis_ = 1;
  int points_ = 0;
};

}  // namespace tacet
