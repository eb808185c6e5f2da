#pragma once

#include "io/report/comparison.hpp"

namespace tacet {

struct CompareRequest {
  struct Variation {
    std::string key;
    std::vector<std::string> values;
  };
  std::vector<std::string> engines;     ///< Empty stands for all that can follow the case's rule.
  std::vector<std::string> schedulers;  ///< Empty stands for the case's.
  std::vector<Variation> variations;
  int repeats = 3;          ///< With 0, the turns go on until all ratios
  double precision = 0.02;  ///< are known within this share,
  double seconds = 300;     ///< or this time is up.
  bool traces = true;
  std::function<void(Comparison)> after_each_turn{};
};

/// Times a case on several engines, in turns of a shuffled order, so that a change in the machine's
/// load meets them all. All ranks call this. With `run.trace` on, it writes each engine's trace.
Comparison compare(const CaseFile& file, const Catalogue& catalogue, const CompareRequest& request);

/// Marks the contenders whose checksum differs from the first of those that must agree with them.
void compare_checksums(Comparison& comparison);

/// The case with tracing on, up to the end of `trace.steps`, or else for at most 200 steps.
Settings traced(Settings settings);

/// Has each of some runs record the same steps, as the mesh and the work may change from step to
/// step. Where `trace.most_tasks` cuts one short, those that got further record again.
/// `record` solves a case that is `traced`, for at most so many steps.
void record_alike(int runs, const std::function<Summary(int run, std::int64_t steps)>& record);

}  // namespace tacet
