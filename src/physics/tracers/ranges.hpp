// The ranges that tracers are kept within: what the initial data have and the boundaries bring,
// with a small margin. There are none with point sources, which may make any fraction.
#pragma once

#include "physics/tracers/tracers.hpp"
#include "state/scheme.hpp"

namespace tacet {

/// Of a scheme that holds the initial data. All ranks call this.
TracerRanges first_tracer_ranges(const Scheme& scheme, double end);

/// Those of a checkpoint stay, unless the boundaries now bring more.
TracerRanges resumed_tracer_ranges(const Problem& problem, int first_tracer, double end,
                                   TracerRanges stored);

}  // namespace tacet
