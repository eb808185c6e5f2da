// The minimum effective task granularity of Task Bench (Slaughter and others, 2020): how short a
// contender's tasks can get while it keeps half of the best speed.
#pragma once

#include "io/report/comparison.hpp"

namespace tacet {

struct TaskSize {
  int cells;
  double seconds;  ///< The time of a run, times its workers, over its tasks.
  double efficiency;
};

struct Granularity {
  enum Kind { found, always_efficient, never_efficient };
  Kind kind;
  double seconds = 0;  ///< If it is always efficient, those of the shortest tasks.
  double cells = 0;
};

/// From sizes that grow. Between two of them, it interpolates in the logarithm.
Granularity granularity_of(std::span<const TaskSize> sizes);

/// Of a comparison over growing sizes. The efficiency is against the fastest of all contenders and
/// sizes. Without a `turn`, the times are those of all turns.
std::vector<TaskSize> sizes_of(const Comparison& comparison, const std::string& label,
                               std::optional<int> turn = {});

}  // namespace tacet
