// What `run.cells_per_task = auto` stands for.
#pragma once

#include "state/discretisation.hpp"

namespace tacet {

/// How a run is carried out, as far as the best size of a cluster depends on it.
struct TaskCosts {
  int workers = 1;  ///< Of a rank.
  int ranks = 1;
  bool has_devices = false;  ///< They count as workers.
  bool is_graph = false;
  bool mesh_is_fixed = false;
  int tasks = 1;      ///< For each cluster and step,
  int exchanges = 1;  ///< and its messages to each rank that it touches.
  double bytes_per_cell = 0;
  double seconds_per_cell = 0;

  /// For a rank with this many cells. Large clusters waste less on tasks, borders and messages.
  /// Small ones leave workers idle for less at the end of a step.
  [[nodiscard]] int cluster_size(double cells) const;
};

/// The times of a cell, by the keys that choose the kernels. Runs that share these get the same
/// clusters.
using CellTimes = std::map<std::string, double>;

/// Times a step's kernels on a few cells of the initial data, for about a millisecond.
double measure_seconds_per_cell(const Problem& problem, const Kernels& kernels);

}  // namespace tacet
