#pragma once

#include "runtime/performance_model.hpp"
#include "simulation/results.hpp"
#include "simulation/setup.hpp"

namespace tacet {

/// What a run works on.
struct Run {
  const Settings& settings;
  const Setup& setup;
  Scheme& scheme;
  History& history;
  Results* results;  ///< Null if it writes none.
  Warnings& warnings;
  PerformanceModels& models;
  double started;
};

/// The one time loop, for every engine. It fills in what it measures.
Summary run_time_loop(const Run& run);

}  // namespace tacet
