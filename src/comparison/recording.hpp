// WithTracers runs that are to be set side by side.
#pragma once

#include <functional>

#include "io/summary.hpp"

namespace tacet {

/// The case with tracing on, up to the end of `trace.steps`, or else for at most 200 steps.
Settings traced(Settings settings);

/// Has each of some runs record the same steps, as the mesh and the work may change from step to
/// step. Where `trace.most_tasks` cuts one short, those that got further record again.
/// `record` solves a case that is `traced`, for at most so many steps.
void record_alike(int runs, const std::function<Summary(int run, std::int64_t steps)>& record);

}  // namespace tacet
