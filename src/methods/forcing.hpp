#pragma once

#include <list>

#include "tacet/detail/physics.hpp"

namespace tacet {

/// What terms add to one cell's rate, at the times of `Kernels::forcing_times`.
struct Forcing {
  using OverTime = std::array<double, std::max(3, max_degree + 1)>;

  struct Part {
    int variable;
    std::span<const double> shape;
    OverTime amplitude;
  };

  /// Adds the rate, summed over the times with these weights and a factor, to `at(variable,
  /// point)`.
  template <class At>
  void add(std::span<const double> weights, double factor, At at) const {
    for (const Part& part : parts) {
      double sum = 0;
      for (int time = 0; time < count(weights); ++time) sum += weights[time] * part.amplitude[time];
      for (int point = 0; point < count(part.shape); ++point)
        at(part.variable, point) += factor * sum * part.shape[point];
    }
  }

  /// The same, for one lane of a batch that is stored node by node.
  void add(std::span<const double> weights, double factor, Lanes* nodes, int variables,
           int lane) const {
    add(weights, factor,
        [=](int v, int node) -> double& { return nodes[node * variables + v].of_cell[lane]; });
  }

  void add(std::span<const double> weights, double factor, Fields values) const {
    add(weights, factor, [=](int v, int point) -> double& { return values[v][point]; });
  }

  std::vector<Part> parts;
  std::list<std::vector<double>> shapes;  ///< Those that last for this step only.
};

}  // namespace tacet
