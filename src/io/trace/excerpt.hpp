#pragma once

#include "support/trace.hpp"

namespace tacet {

/// A few steps from the middle of a trace, small enough for a timeline.
struct Excerpt {
  std::vector<int> workers;  ///< Of each of the first few ranks.
  std::vector<TaskEvent> tasks;
  std::vector<StepMark> steps;
};

/// All ranks call this, and the root gets it.
Excerpt excerpt_of(const Trace& trace, int most_tasks);

}  // namespace tacet
