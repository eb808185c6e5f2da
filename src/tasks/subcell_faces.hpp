#pragma once

#include <deque>

#include "state/patches.hpp"
#include "support/buffer.hpp"

namespace tacet {

/// A record for each slot of a troubled cell, with its face state and then its flux. Those of a
/// cell are made when first asked for, and kept until it is released. So few exist at a time, and
/// they stay in the cache.
class SubcellFaces {
 public:
  /// This thread's, with no cell in it.
  static SubcellFaces& of(const Context& context, const Step& step, const Patches& patches);

  double* record(int cell, int slot) { return rows_of(cell)[row_of_[slot]]; }

  /// Those of the sides follow each other, as the kernels expect. Subfaces add their fluxes to
  /// them.
  Rows& fluxes_of_sides(int cell);

  void release(int cell) { free_.push_back(std::exchange(holder_of_[cell], -1)); }

 private:
  Rows& rows_of(int cell);

  const Context* context_ = nullptr;
  const Patches* patches_ = nullptr;
  Step step_;
  std::deque<Records> holders_;
  std::vector<int> free_;
  std::vector<int> holder_of_;  ///< By cell, or -1.
  std::vector<int> row_of_;     ///< By slot.
};

}  // namespace tacet
