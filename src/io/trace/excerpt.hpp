#pragma once

#include <algorithm>

#include "parallel/ranks.hpp"
#include "support/trace.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {

/// A few steps from the middle of a trace, small enough for a timeline.
struct Excerpt {
  std::vector<int> workers;  ///< Of each of the first few ranks,
  int devices = 0;           ///< and how many of the last of them are devices.
  std::vector<TaskEvent> tasks;
  std::vector<StepMark> steps;
};

/// All ranks call this, and the root gets it.
inline Excerpt excerpt_of(const Trace& trace, int most_tasks) {
  constexpr int steps = 4;
  constexpr int most_ranks = 8;
  constexpr double never = std::numeric_limits<double>::infinity();
  const int first = std::max(0, (count(trace.steps) - steps) / 2);
  const auto start_of = [&](int i) { return i < count(trace.steps) ? trace.steps[i].time : never; };
  const double from = ranks::min(start_of(first));
  double to = ranks::min(start_of(first + steps));

  const bool shown = ranks::rank() < most_ranks;
  std::vector<TaskEvent> own;
  std::ranges::copy_if(trace.tasks, std::back_inserter(own), [&](const TaskEvent& task) {
    return shown && from < task.end && task.start < to;
  });
  std::ranges::sort(own, {}, &TaskEvent::start);
  const int share = most_tasks / std::min(most_ranks, ranks::size());
  to = ranks::min(count(own) > share ? own[share].start : to);
  std::erase_if(own, [&](const TaskEvent& task) { return task.start >= to; });

  Message parts;
  if (shown) {
    parts.put(trace.workers);
    parts.put_sized(own);
  }
  Excerpt excerpt;
  excerpt.devices = trace.devices;
  for (parts = ranks::fold_to_root(std::move(parts)); !parts.exhausted();) {
    excerpt.workers.push_back(parts.take<int>());
    std::ranges::copy(parts.take_sized<std::vector<TaskEvent>>(),
                      std::back_inserter(excerpt.tasks));
  }
  std::ranges::copy_if(trace.steps, std::back_inserter(excerpt.steps),
                       [&](const StepMark& mark) { return from <= mark.time && mark.time < to; });
  return excerpt;
}

}  // namespace tacet
